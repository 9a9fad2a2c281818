"""Preparing a source, whose level over time becomes the IR's tone over frequency."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import db_to_gain, pooled_power
from irforge.dsp.spatial.routing import centred_response, output_sets
from irforge.dsp.spectral.fourier import convolve_kernel
from irforge.dsp.temporal.cutting import fade

_ENVELOPE_SECONDS = 0.02
_FLOOR_DB = -40.0
# Any longer and the taper, which acts on the IR as a high-pass, would reach the bass.
_TAPER = 0.0005


def without_mean(signals: Samples) -> Samples:
    centred: Samples = signals - signals.mean(axis=1, keepdims=True)
    return centred


def tapered(signals: Samples) -> Samples:
    """Ends brought to zero: a jump between them would leave a plateau under the IR's tail."""
    frames = round(signals.shape[1] * _TAPER)
    return fade(signals, fade_in=frames, fade_out=frames)


def levelled(signals: Samples, sample_rate: int) -> Samples:
    """Trimmed of silence and held at one level: a quiet start and end would remove the bass."""
    half = max(1, round(_ENVELOPE_SECONDS * sample_rate))
    window = np.hanning(2 * half + 1)
    power = convolve_kernel(pooled_power(signals)[None], window)[0, half:-half]
    envelope = np.sqrt(np.maximum(power, 0))
    floor = envelope.max() * db_to_gain(_FLOOR_DB)
    # The envelope rises ahead of an attack, so the samples themselves say where the sound starts.
    magnitude = np.abs(signals).max(axis=0)
    sounding = np.flatnonzero(
        (envelope >= floor) & (magnitude >= magnitude.max() * db_to_gain(_FLOOR_DB))
    )
    kept = slice(sounding[0], sounding[-1] + 1)
    level: Samples = signals[:, kept] / np.maximum(envelope[kept], floor)
    return level


def balanced(ir: IR) -> IR:
    """Each real and imaginary pair turned until a centred sound has equal, in-phase sides."""
    left, right = centred_response(ir)
    turn, sets = centring_turn(left + 1j * right), output_sets(ir)
    return ir.with_samples(parts_as_sides((sets[:, 0] + 1j * sets[:, 1]) * turn))


def centring_turn(spectrum: np.ndarray) -> complex:
    """The factor that makes its real and imaginary parts equally loud, and in phase."""
    return complex(np.exp(1j * (np.pi / 4 - np.angle((spectrum**2).sum()) / 2)))


def parts_as_sides(spectra: np.ndarray) -> Samples:
    """Real parts to the left, imaginary parts to the right."""
    return np.stack([part for spectrum in spectra for part in (spectrum.real, spectrum.imag)])
