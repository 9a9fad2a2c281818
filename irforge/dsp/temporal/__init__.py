"""Signals in time: where they start and end, cutting, lining up, resampling and convolving."""
