"""Bounds on typed formulas. A time budget cannot interrupt one huge integer operation, so sizes are refused first."""

LENGTH = 2000
NESTING = 20
EXPONENT = 50
ROOT = 1000
DEGREE = 50
DIGITS = 100
