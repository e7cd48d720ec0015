"""Sharing the work among the cranes, one crane after another, to fit a given stay."""
