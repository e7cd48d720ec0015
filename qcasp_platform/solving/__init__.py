"""From an instance and the names of plugins to a result."""
