"""Trains the networks that give beats their types."""
