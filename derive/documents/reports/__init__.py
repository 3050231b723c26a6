"""The checker's verdicts, for a terminal and as a page."""
