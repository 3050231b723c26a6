"""One judge for each kind of claim. Each returns whether the statement was its to judge."""
