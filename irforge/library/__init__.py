"""From one IR to many: match, fit, pack and export."""
