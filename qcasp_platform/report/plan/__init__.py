"""The page of a valid plan."""
