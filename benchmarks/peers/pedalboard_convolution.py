"""IR AUDIO OUT."""

import sys

import pedalboard
from pedalboard.io import AudioFile

convolution = pedalboard.Convolution(sys.argv[1])
with (
    AudioFile(sys.argv[2]) as source,
    AudioFile(sys.argv[3], "w", source.samplerate, source.num_channels, bit_depth=24) as out,
):
    while source.tell() < source.frames:
        out.write(convolution(source.read(1 << 18), source.samplerate, reset=False))
