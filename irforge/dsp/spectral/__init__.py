"""Signals by frequency: transforms, filters, bands, tone and loudness."""
