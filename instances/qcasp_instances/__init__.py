"""Bundled instances. This package holds data only."""
