"""Audio and text on disk."""
