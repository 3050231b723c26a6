"""What holds near a critical point, in any number of variables."""
