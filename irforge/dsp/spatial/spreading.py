"""Spreading an IR's reflections in time, as a larger room does, and keeping its tone."""

import numpy as np

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.dsp.spectral.fourier import fast_length, frequencies
from irforge.dsp.spectral.tone import tone_db, tone_grid, with_tone
from irforge.dsp.temporal.extent import onset_frame, starting_at
from irforge.dsp.temporal.resampling import at_rate

_DEAD_DB = 25.0  # Under the middle's level, the top of a spectrum holds more noise than room.


def spread_reflections(ir: IR, ratio: float, *, is_sketch: bool = False) -> IR:
    """Everything after the onset comes `ratio` times as late, and so the decay is that long too."""
    ir = ir.with_samples(ir.samples[:, : int(limits.IR_SECONDS * ir.sample_rate / ratio)])
    onset, tone = onset_frame(ir.samples), tone_db(ir)
    played = ir.with_samples(at_rate(ir, round(ir.sample_rate * ratio)).samples)
    if ratio > 1:
        hz = tone_grid(ir.sample_rate)
        alive = hz[tone > np.median(tone[hz < 3000]) - _DEAD_DB]
        played = played.with_samples(_refill_treble(played, max(alive[-1], 2000) / ratio))
    toned = with_tone(played, tone, passes=1 if is_sketch else 2)
    return ir.with_samples(starting_at(toned.samples, onset_frame(toned.samples), onset))


def _refill_treble(ir: IR, top_hz: float) -> Samples:
    """With the octave under `top_hz` copied upwards, into the treble that varispeed has emptied.

    A shift in frequency leaves every reflection at its time. Each copy is turned so that the
    direct sound stays in phase.
    """
    size = fast_length(ir.frames + ir.sample_rate // 4)
    spectrum, hz = np.fft.rfft(ir.samples, size), frequencies(size, ir.sample_rate)
    top = int(np.searchsorted(hz, top_hz))
    width, peak = top // 2, int(np.square(ir.samples).sum(axis=0).argmax())
    overlap = width // 8
    rise = np.sin(np.pi / 2 * (np.arange(overlap) + 0.5) / overlap)
    piece = spectrum[:, top - width - overlap : top].copy()
    piece[:, :overlap] *= rise
    piece[:, -overlap:] *= rise[::-1]
    spectrum[:, top - overlap : top] *= rise[::-1]
    spectrum[:, top:] = 0
    for shift in range(width, len(hz) - top + width + overlap, width):
        target = spectrum[:, top - width - overlap + shift : top + shift]
        target += piece[:, : target.shape[1]] * np.exp(-2j * np.pi * shift * peak / size)
    return np.fft.irfft(spectrum, size)[:, : ir.frames]
