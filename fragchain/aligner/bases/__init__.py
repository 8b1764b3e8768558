"""Aligns the bases between a chain's anchors, and beyond its ends."""
