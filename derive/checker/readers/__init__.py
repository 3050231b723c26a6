"""Files to manuscripts: each format is reduced to one outline, and the outline to words and formulas."""
