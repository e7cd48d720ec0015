"""The page of an invalid plan."""
