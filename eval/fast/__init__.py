"""Fits the rule for fast, wide activity: ``python -m eval.fast FILE``."""
