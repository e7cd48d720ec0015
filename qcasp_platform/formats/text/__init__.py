"""Text encodings, JSON, TOML, CSV and LaTeX."""
