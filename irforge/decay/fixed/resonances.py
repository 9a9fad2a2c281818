"""Gathering an IR's energy onto notes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.fixed.times import t30_frames
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.fourier import fast_length, frequencies
from irforge.dsp.temporal.extent import first_sound, without_added_silence

_CENT = 2 ** (1 / 1200) - 1
_HALF_WIDTH_CENTS = (7, 22)
_NARROWEST_HZ = 1.0
_REACH = 80  # Half-widths, at which a resonance is 76 dB down.
_RING_SECONDS = 2.5


def on_notes(
    ir: IR, notes_hz: Sequence[float], share: float, strengths: Samples | None = None
) -> IR:
    """Through a resonance on each note. `share` of the energy around the note moves onto it.

    With `strengths`, the energy among the notes is shared out in those proportions instead.
    """
    rate, notes = ir.sample_rate, np.array(notes_hz)
    frames = ir.frames + round(_RING_SECONDS * rate)
    size = fast_length(frames)
    spectrum, hz = np.fft.rfft(ir.samples, size), frequencies(size, rate)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    # Where the note allows, a resonance rings for half as long as the IR, which keeps its decay.
    decay = (t30_frames(pooled_power(ir.samples)) or 1) / rate
    widths = np.clip(2.6 / decay, *(notes * _CENT * cents for cents in _HALF_WIDTH_CENTS))
    widths = np.maximum(widths, _NARROWEST_HZ)
    if strengths is None:
        between = np.sqrt(notes[1:] * notes[:-1])
        edges = np.searchsorted(hz, [notes[0] ** 2 / between[0], *between, hz[-1]])
        energies = [power[low:high].sum() for low, high in pairwise(edges)]
    else:
        among = (hz > notes[0] / 2) & (hz < notes[-1] * 2)
        energies = list(power[among].sum() * strengths / strengths.sum())
    rest = np.sqrt(1 - share)
    response = np.full(len(hz), rest, complex)
    for note, width, energy in zip(notes, widths, energies, strict=True):
        near = slice(*np.searchsorted(hz, [note - _REACH * width, note + _REACH * width]))
        offsets = (hz[near] - note) / width
        resonance = (1 - (offsets / _REACH) ** 2) ** 2 / (1 + 1j * offsets) ** 2
        # Each note gets the energy around it, so chance makes none of them loud or missing.
        through = max(power[near] @ np.abs(resonance) ** 2, 1e-30)
        response[near] += resonance * np.sqrt(min(share * energy / through, 1e4))
    samples = np.fft.irfft(spectrum * response, size)[:, :frames]
    samples[:, : first_sound(ir.samples)] = 0
    return ir.with_samples(without_added_silence(samples, ir.frames))
