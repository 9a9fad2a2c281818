"""The process that the work runs in: its threads, its native libraries and its settings."""
