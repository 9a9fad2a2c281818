"""Recipes made to resemble a given IR: `match` and `fit`."""
