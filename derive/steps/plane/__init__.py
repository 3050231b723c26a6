"""The steps that need exactly two variables."""
