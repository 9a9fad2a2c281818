"""How far an IR can be trusted, and what to do if it cannot."""
