"""Instance files and terms files."""
