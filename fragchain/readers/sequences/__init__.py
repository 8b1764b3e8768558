"""Files of sequences, and of their lengths."""
