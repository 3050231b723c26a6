"""Where things lie: windows, orbits, curves and regions, as arrays."""
