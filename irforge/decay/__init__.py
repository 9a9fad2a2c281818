"""How an IR dies away, and what kind of sound it therefore is."""
