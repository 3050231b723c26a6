"""One writer a format: each turns the tree into the body of its page shell."""
