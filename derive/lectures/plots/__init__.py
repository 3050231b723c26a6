"""The figures that only a lecture has."""
