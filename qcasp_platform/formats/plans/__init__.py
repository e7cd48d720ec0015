"""Plan files and work lists."""
