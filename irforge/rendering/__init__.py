"""Recipe in, IR out."""
