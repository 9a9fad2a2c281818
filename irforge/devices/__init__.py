"""Audio interfaces, through PortAudio."""
