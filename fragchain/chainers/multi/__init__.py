"""Chainers for boxes in K dimensions, one for each genome. Each is `chain(batch, link)`."""
