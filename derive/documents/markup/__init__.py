"""The Markdown that templates write, read into a numbered tree."""
