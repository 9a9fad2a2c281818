"""The studio: a local page on the same recipes and code. Its routes are private."""
