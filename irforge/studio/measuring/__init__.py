"""Measuring a room, a cabinet or outboard gear from the page."""
