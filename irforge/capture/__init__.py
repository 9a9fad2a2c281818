"""Capturing plugins, devices and recordings."""
