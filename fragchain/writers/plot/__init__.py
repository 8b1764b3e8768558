"""Dot plots and ribbons. Only this package imports matplotlib."""
