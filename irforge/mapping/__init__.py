"""The map of a chaotic system: what it sounds like over two of its settings."""
