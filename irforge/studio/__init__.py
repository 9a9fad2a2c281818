"""The studio: a local server that holds the work, and a page that shows it."""
