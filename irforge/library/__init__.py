"""Finding IRs among the user's folders and the factory's recipes."""
