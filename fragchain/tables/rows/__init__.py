"""The rows and columns that each `--emit` gives, before a format is chosen."""
