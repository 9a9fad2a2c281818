"""An IR's loudness, against pyloudnorm's BS.1770 meter on pink noise."""

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.dsp.spectral.loudness import integrated_lufs
from support.make import impulse, pink
from support.measure import RATE, lufs, through


@pytest.mark.parametrize(("kind", "hz"), [("lowpass", 200), ("lowpass", 1000), ("highpass", 3000)])
def test_the_loudness_gain_of_a_filter_is_what_a_meter_reads_on_pink_noise(kind, hz):
    sos = scipy.signal.butter(2, hz, kind, fs=RATE, output="sos")
    ir, dry = scipy.signal.sosfilt(sos, impulse(frames=4096)), pink(channels=1)
    assert irforge.analyze(irforge.IR(ir, RATE)).loudness_gain_db == pytest.approx(
        lufs(through(dry, ir)) - lufs(dry), abs=0.2
    )


@pytest.mark.parametrize("quieter_db", [0, 8, 17, 40])
def test_a_quiet_passage_counts_only_above_the_meters_gate(quieter_db):
    audio = pink(seconds=8) * np.repeat([1, 10 ** (-quieter_db / 20)], 4 * RATE)
    assert integrated_lufs(audio, RATE) == pytest.approx(lufs(audio), abs=0.15)
