"""Checks and gathers the rows that the formats of anchors give."""
