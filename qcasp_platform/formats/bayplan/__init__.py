"""Bayplans (BAPLIE) and stowage instructions (MOVINS)."""
