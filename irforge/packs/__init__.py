"""Many variations of a recipe, rendered on every core."""
