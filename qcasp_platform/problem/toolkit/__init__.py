"""What solvers share: the assignment, quick bounds and compiled helpers."""
