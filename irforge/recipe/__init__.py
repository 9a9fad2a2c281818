"""Recipes: from text to checked declarations, and back."""
