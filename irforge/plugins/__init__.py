"""Finding and hosting third-party plugins."""
