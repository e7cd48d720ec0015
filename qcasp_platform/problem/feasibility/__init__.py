"""Whether a valid plan exists, and if not, why."""
