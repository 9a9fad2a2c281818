"""Octave figures with Lundeby's method: IR. Prints T30 by band as JSON."""

import json
import sys

import pyfar
import pyrato

ir = pyfar.io.read_audio(sys.argv[1])
bands = pyfar.dsp.filter.fractional_octave_bands(ir, 1, frequency_range=(63, 16_000), order=7)
times = {}
for hz, band in zip((63, 125, 250, 500, 1000, 2000, 4000, 8000, 16_000), bands, strict=True):
    try:
        curve = pyrato.edc.energy_decay_curve_lundeby(band, smoothing_parameter=hz)
        for ms in (50, 80):
            pyrato.parameters.clarity(curve, ms)
        for name in ("EDT", "T20", "T30"):
            time = pyrato.parameters.reverberation_time_linear_regression(curve, name)
    except ValueError:  # It finds no decay in some bands.
        continue
    times[hz] = time.item()
print(json.dumps(times))
