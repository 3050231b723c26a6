"""Reads the text under a question as answers. There the kind is known, so only the layout is left to understand."""
