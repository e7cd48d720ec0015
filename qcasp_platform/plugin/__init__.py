"""Hook specs, the solver and encoding contracts, and the registry."""
