"""What is played: the test signals, and working out what a played file holds."""
