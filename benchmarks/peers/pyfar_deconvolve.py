"""PLAYED RECORDED OUT."""

import sys

import pyfar

played, recorded = (pyfar.io.read_audio(name) for name in sys.argv[1:3])
length = played.n_samples + recorded.n_samples
ir = pyfar.dsp.deconvolve(recorded, played, fft_length=length, frequency_range=(10, 23_500))
pyfar.io.write_audio(ir, sys.argv[3], subtype="FLOAT")
