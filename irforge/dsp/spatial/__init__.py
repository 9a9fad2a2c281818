"""Signals in space: layouts, panning, ambisonics and reflections."""
