"""What each figure of a sheet shows, as plain data."""
