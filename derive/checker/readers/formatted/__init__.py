"""Word files, OpenDocument texts and web pages, recovered as plain text with their formulas in LaTeX."""
