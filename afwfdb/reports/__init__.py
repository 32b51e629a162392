"""Summaries, pages and pictures of a rhythm. Nothing here imports a detector."""
