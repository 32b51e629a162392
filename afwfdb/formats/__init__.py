"""Readers and writers for each format. They know nothing of detectors or options."""
