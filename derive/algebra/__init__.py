"""Exact questions: is it zero, what sign, which real roots."""
