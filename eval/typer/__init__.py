"""Trains the networks that give beats their types: ``python -m eval.typer FILE [FOLD]``."""
