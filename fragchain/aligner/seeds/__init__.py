"""Finds where a query matches the target: by seeds, which are short words that both have."""
