"""Charts to matplotlib. Nothing here knows any mathematics."""
