"""Chains that keep the order of one sequence only: their costs, groups, members and blocks."""
