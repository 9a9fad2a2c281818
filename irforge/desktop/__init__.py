"""The studio with no terminal: an icon among the system's programs, and what a click on it does."""
