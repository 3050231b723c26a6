"""Jinja: finding templates, and putting formulas and users' text into them."""
