"""Exact search of a small pair under travel, setup and whole lots."""
