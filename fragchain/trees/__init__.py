"""Chains of seeds between ordered trees, such as RNA secondary structures."""
