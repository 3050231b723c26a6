"""Planar systems, model files and the catalog."""
