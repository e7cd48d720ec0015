"""Comparative studies: the grid of runs, running and storing them, and their statistics."""
