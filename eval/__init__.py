"""Reproduction of the papers, benchmarks and training. Not part of the installed package."""
