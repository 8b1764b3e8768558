"""Dot plots. Only this package imports matplotlib."""
