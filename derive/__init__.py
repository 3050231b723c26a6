"""Exact, worked phase-plane analysis."""
