"""Records through Jinja to a document tree, and one writer a format."""
