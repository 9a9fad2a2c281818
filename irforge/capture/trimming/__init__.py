"""From a response to an IR: where it starts and ends, and its dry signal."""
