"""Instances, pairs and plans."""
