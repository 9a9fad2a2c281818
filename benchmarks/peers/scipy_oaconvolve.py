"""IR AUDIO OUT."""

import sys

import scipy.signal
import soundfile

(ir, _), (audio, rate) = (soundfile.read(name, dtype="float32") for name in sys.argv[1:3])
soundfile.write(sys.argv[3], scipy.signal.oaconvolve(audio, ir, axes=0), rate, "PCM_24")
