"""Short stays: annealing, the Lagrangian bound and exact search, by completion period."""
