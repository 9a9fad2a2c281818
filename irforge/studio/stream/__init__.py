"""The sound of the studio: a process of its own plays it, and streams it to each tab."""
