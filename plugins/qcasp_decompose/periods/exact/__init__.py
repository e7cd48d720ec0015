"""Exact search, guided by the Lagrangian bound."""
