"""The mathematics font that HTML pages carry."""
