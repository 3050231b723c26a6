"""Orbits in floating point. Every sheet says which of its results come from here."""
