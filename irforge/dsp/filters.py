"""Butterworth filters, applied through the FFT: importing scipy.signal would cost 0.4 s."""

import math
from typing import Literal

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.fourier import filtered

OCTAVE_CENTRES_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000)

_DC_CUTOFF_HZ = 12.0
_RING_NEPERS = 16  # 139 dB


def butterworth(
    samples: Samples,
    sample_rate: int,
    *,
    kind: Literal["highpass", "lowpass"],
    cutoff_hz: float,
    order: int,
) -> Samples:
    """The causal, bilinear filter that is 3 dB down at the cutoff, with all of its ringing."""
    warped = math.tan(math.pi * cutoff_hz / sample_rate)
    poles = np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))

    def response(hz: Samples) -> Spectrum:
        s = 1j * np.tan(np.pi * hz / sample_rate) / warped
        numerator = s if kind == "highpass" else 1
        gains = np.ones_like(s)
        for pole in poles:
            gains *= numerator / (s - pole)
        return gains

    slowest = np.abs((1 + warped * poles) / (1 - warped * poles)).max()
    tail = math.ceil(_RING_NEPERS / -math.log(max(slowest, 0.1)))
    return filtered(samples, sample_rate, response, tail=tail)


def block_dc(samples: Samples, sample_rate: int) -> Samples:
    return butterworth(samples, sample_rate, kind="highpass", cutoff_hz=_DC_CUTOFF_HZ, order=2)


def octave_centres(sample_rate: int) -> list[int]:
    """The octave bands that lie under the Nyquist frequency, but for a sliver."""
    return [hz for hz in OCTAVE_CENTRES_HZ if hz * 1.35 < sample_rate / 2]


def octave_gains(hz: Samples, centre_hz: float, *, order: int) -> Samples:
    """The magnitude of a Butterworth octave band-pass, on the base-ten grid of IEC 61260-1."""
    ratio = np.maximum(hz, 1e-3) / (1000 * 10 ** (0.3 * round(math.log2(centre_hz / 1000))))
    detuning = (ratio - 1 / ratio) / (10**0.15 - 10**-0.15)
    gains: Samples = 1 / np.sqrt(1 + (detuning * detuning) ** order)
    return gains
