"""Reading and writing alone: AUDIO OUT."""

import sys

import soundfile

with (
    soundfile.SoundFile(sys.argv[1]) as source,
    soundfile.SoundFile(sys.argv[2], "w", source.samplerate, source.channels, "PCM_24") as copy,
):
    for block in source.blocks(1 << 16, dtype="float32"):
        copy.write(block)
