"""Plan the rest of a day, whose past is fixed."""
