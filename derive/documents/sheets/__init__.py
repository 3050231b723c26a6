"""An analysis as a worked solution, a worksheet or a key."""
