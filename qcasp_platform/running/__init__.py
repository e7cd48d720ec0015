"""The run that a solver is given: its budget, its encoding and its result."""
