"""Bytes to lines and fields, for every format: compression, encodings, spreadsheets, numbers."""
