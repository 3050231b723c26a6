"""Text to expressions, and expressions to LaTeX or plain text."""
