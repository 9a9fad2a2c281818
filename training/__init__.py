"""Trains the network that hears a room in speech. docs/methods.md has the command."""
