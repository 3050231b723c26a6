"""Records to pictures."""
