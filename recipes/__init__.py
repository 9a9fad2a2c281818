"""The factory recipes."""
