"""Lecture notes and slides: the theory, the predator–prey chapter, and the notes on any other system."""
