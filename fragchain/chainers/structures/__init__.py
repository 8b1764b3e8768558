"""The data structures of the sweeps and searches. They know no genome."""
