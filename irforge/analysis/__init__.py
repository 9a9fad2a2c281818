"""What an IR is like, and how two differ. Signal code: arrays in, figures out."""
