"""Hearing an IR on audio, in a file or on the speakers."""
