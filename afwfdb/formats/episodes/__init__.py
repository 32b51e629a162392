"""Episode tables: a CSV of starts, ends and labels (docs/review.md)."""
