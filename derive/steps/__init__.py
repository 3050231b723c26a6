"""The mathematics: one file a step, each returning a frozen record."""
