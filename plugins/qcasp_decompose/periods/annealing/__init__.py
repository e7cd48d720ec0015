"""Local search on a schedule, cell by cell."""
