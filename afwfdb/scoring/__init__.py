"""Comparison of a test rhythm with a reference. Nothing here imports a detector."""
