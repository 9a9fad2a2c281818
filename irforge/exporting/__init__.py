"""IRs in the shapes that particular loaders take, and back."""
