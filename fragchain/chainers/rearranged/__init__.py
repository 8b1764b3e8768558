"""Chainers that keep the order of one axis only."""
