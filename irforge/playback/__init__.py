"""What happens to the audio around the convolution, and that an IR file cannot hold."""
