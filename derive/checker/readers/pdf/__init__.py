"""Recovers the text and the formulas of a typeset PDF from the geometry of its pages."""
