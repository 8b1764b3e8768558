"""The formats that show an alignment's bases. Each is a module with a function `write`."""
