"""The decoder of each format. The module above that tells the format loads it when needed."""
