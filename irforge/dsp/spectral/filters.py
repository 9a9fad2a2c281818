"""Butterworth filters, in numpy alone: importing scipy.signal would cost 0.4 s."""

import math
from typing import Literal

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.temporal.cutting import fix_length
from irforge.runtime.threads import in_parallel

OCTAVE_CENTRES_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000)

_DC_CUTOFF_HZ = 12.0
_RUMBLE_HZ = 30.0
_LEAST_OFFSET_SECONDS = 0.1  # In less, an offset cannot be told from the bass.
_RING_NEPERS = 16  # 139 dB
_BLOCK = 32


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
    analogue = np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))

    # By the bilinear transform, with all of the zeros at one end of the unit circle.
    zero, scale = (1, 1) if kind == "highpass" else (-1, warped)
    gain = float(np.prod(scale / (1 - warped * analogue)).real)
    poles = ((1 + warped * analogue) / (1 - warped * analogue)).astype(complex)
    residues = (
        gain * (poles - zero) ** order / (poles[:, None] - poles + np.eye(order)).prod(axis=1)
    )
    tail = math.ceil(_RING_NEPERS / -math.log(max(np.abs(poles).max(), 0.1)))
    return _recursive(samples, samples.shape[1] + tail, gain, poles, residues)


def _recursive(
    samples: Samples, frames: int, gain: float, poles: Spectrum, residues: Spectrum
) -> Samples:
    """Through the filter whose response is `gain`, and then the sum of residues * poles ** n.

    Within a block that is a product of matrices. Only each pole's state passes between blocks.
    """
    lags = np.arange(_BLOCK)
    powers = poles ** lags[:, None]
    within = np.triu(np.r_[gain, (powers @ residues).real][lags - lags[:, None]])
    into_states = powers[::-1].copy().view(float)
    from_states = (powers * residues).conj().view(float).T
    result = np.empty((len(samples), -(-frames // _BLOCK), _BLOCK))

    def run(channel: int) -> None:
        blocks = fix_length(samples[channel, None], result[channel].size).reshape(-1, _BLOCK)
        states = (blocks @ into_states).view(complex)
        reach, decay = 1, poles**_BLOCK
        while reach < len(states) and np.abs(decay).max() > 1e-20:  # A prefix sum, by doubling.
            states[reach:] += decay * states[:-reach]
            reach, decay = 2 * reach, decay * decay
        np.matmul(blocks, within, out=result[channel])
        result[channel, 1:] += states[:-1].view(float) @ from_states

    in_parallel(run, range(len(samples)))
    return result.reshape(len(samples), -1)[:, :frames]


def block_dc(samples: Samples, sample_rate: int) -> Samples:
    return butterworth(samples, sample_rate, kind="highpass", cutoff_hz=_DC_CUTOFF_HZ, order=2)


def without_offset(samples: Samples, sample_rate: int) -> Samples:
    """Less each channel's DC offset, as its later half shows it. A filter would leave a thump."""
    sounding = np.flatnonzero(samples.any(axis=0))  # Digital silence around it is only padding.
    if not len(sounding) or sounding[-1] - sounding[0] < _LEAST_OFFSET_SECONDS * sample_rate:
        return samples
    centred = samples.copy()
    inside = centred[:, sounding[0] : sounding[-1] + 1]
    inside -= medians(inside[:, inside.shape[1] // 2 :])
    return centred


def medians(samples: Samples) -> Samples:
    """Exactly np.median's, as a column. It is several times as fast, and imports no numpy.ma."""
    half, is_odd = divmod(samples.shape[1], 2)
    parted = np.partition(samples, half, axis=1)
    middle: Samples = parted[:, half] if is_odd else (parted[:, :half].max(1) + parted[:, half]) / 2
    return middle[:, None]


def without_rumble(samples: Samples, sample_rate: int) -> Samples:
    """At the same length, and 50 dB down at 15 Hz."""
    heard = butterworth(samples, sample_rate, kind="highpass", cutoff_hz=_RUMBLE_HZ, order=8)
    return heard[:, : samples.shape[1]]


def octave_centres(sample_rate: int) -> list[int]:
    """The octave bands that lie under the Nyquist frequency, but for a sliver."""
    return [hz for hz in OCTAVE_CENTRES_HZ if hz * 1.35 < sample_rate / 2]


def octave_gains(hz: Samples, centre_hz: float, *, order: int) -> Samples:
    """The magnitude of a Butterworth octave band-pass, on the base-ten grid of IEC 61260-1."""
    ratio = np.maximum(hz, 1e-3) / (1000 * 10 ** (0.3 * round(math.log2(centre_hz / 1000))))
    detuning = (ratio - 1 / ratio) / (10**0.15 - 10**-0.15)
    gains: Samples = 1 / np.sqrt(1 + _whole_power(detuning * detuning, order))
    return gains


def _whole_power(values: Samples, exponent: int) -> Samples:
    """Several times as fast as `**`, which goes by logarithms."""
    result = values.copy()
    for _ in range(exponent - 1):
        result *= values
    return result
