"""An IR's plots as numbers, for a page that draws them itself."""

import base64
from dataclasses import replace
from functools import lru_cache

import numpy as np

from irforge.analysis.analysis import Analysis, FrequencyResponse, frequency_response
from irforge.analysis.spectrogram import LOWEST_HZ, Spectrogram
from irforge.audition.cues import COLUMNS, Sounding
from irforge.audition.reshaping import Hand, Reshaping, Shape
from irforge.core.audio import Samples, Stream
from irforge.core.document import Table
from irforge.decay.character import KINDS
from irforge.decay.fixed.times import DecayTimes, octave_t30s
from irforge.dsp.levels import FLOOR_DB, envelope_db, gain_to_db, peak, power_to_db
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import RANGE_DB, coloured_png, shades

_PORTRAIT_POINTS = 6000
_WAVEFORM_POINTS = 400


def pictures(sounding: Sounding, found: Analysis, *, with_portrait: bool) -> Table:
    ir, portrait = sounding.ir, None
    if with_portrait and ir.trajectory is not None:
        x, *_, y = np.round(ir.trajectory.points[:, :_PORTRAIT_POINTS], 3)
        portrait = {"names": [ir.trajectory.names[0], ir.trajectory.names[-1]], "x": x, "y": y}
    return _over_time(sounding.spectrogram, envelope_db(ir.samples, COLUMNS)) | {
        "layout": ir.layout,
        "kind": KINDS[found.character],
        "onset_seconds": found.onset_seconds,
        "decay_seconds": found.mid_t30_seconds,
        "t30_seconds": found.broadband.t30_seconds,
        "c80_db": found.broadband.c80_db,
        "correlation": found.correlation,
        "octaves": [(band.hz, band.t30_seconds) for band in found.bands],
        "tone": _tone(found.frequency_response, found.loudness_gain_db),
        "portrait": portrait,
    }


def quick_pictures(
    sounding: Sounding, rendered: Shape | None = None, hand: Hand | None = None
) -> Table:
    """Those that can keep up with a hand. Its decay times take no account of noise.

    With a `hand`, they are of what that makes of the IR, which was `rendered` in this shape.
    """
    levels = sounding.spectrogram
    envelope, tone, octaves = _quick_figures(sounding)
    if rendered and hand:
        reshaping = Reshaping(rendered, hand, levels)
        stretches = reshaping.stretches(np.array(list(octaves), float))
        octaves = dict(zip(octaves, stretches * list(octaves.values()), strict=True))
        levels, envelope, tone = _reshape_pictures(reshaping, levels, envelope, tone)
    return _over_time(levels, envelope) | {"octaves": list(octaves.items()), "tone": tone.round(2)}


@lru_cache(maxsize=1)
def _quick_figures(sounding: Sounding) -> tuple[Samples, Samples, DecayTimes]:
    ir = sounding.ir
    tone = _tone(frequency_response(ir), gain_to_db(loudness_gain(ir)))
    return envelope_db(ir.samples, COLUMNS), tone, octave_t30s(ir)


def _reshape_pictures(
    reshaping: Reshaping, levels: Spectrogram, envelope: Samples, tone: Samples
) -> tuple[Spectrogram, Samples, Samples]:
    in_time = levels.power * 10 ** (reshaping.gains_db / 10)
    by_row = power_to_db(in_time.sum(axis=1) / levels.power.sum(axis=1))
    hz, tone_db = tone.T
    tone_db = (
        tone_db + np.interp(hz, levels.hz, by_row) + reshaping.tone_db(hz) + reshaping.level_db
    )

    changed = in_time * 10 ** (reshaping.tone_db(levels.hz)[:, None] / 10)
    by_column = power_to_db(levels.hz @ changed / (levels.hz @ levels.power))
    envelope = envelope + np.interp(
        np.linspace(0, levels.seconds, len(envelope)), levels.times, by_column
    )

    share = reshaping.delay_seconds / levels.seconds
    db = _delayed(power_to_db(changed / changed.max()), share)
    moved = replace(levels, db=db, seconds=levels.seconds * db.shape[1] / levels.db.shape[1])
    return moved, _delayed(envelope - envelope.max(), share), np.column_stack([hz, tone_db])


def _delayed(levels_db: Samples, share: float) -> Samples:
    """By this share of their length, or by at most that whole length."""
    count = levels_db.shape[-1]
    by = int(np.clip(round(share * count), 1 - count, count))
    silence = np.full((*levels_db.shape[:-1], max(by, 0)), FLOOR_DB)
    return np.concatenate([silence, levels_db[..., max(-by, 0) :]], axis=-1)


def _tone(response: FrequencyResponse, loudness_db: float) -> Samples:
    return np.column_stack([response.hz, response.db - loudness_db]).round(2)


def _over_time(found: Spectrogram, envelope: Samples) -> Table:
    levels = shades(found.db)
    spectrogram = {
        "image": data_url("image/png", coloured_png(levels, compression=0)),
        "shades": base64.b64encode(levels.tobytes()).decode("ascii"),
        "range_db": RANGE_DB,
        "hz": (LOWEST_HZ, found.highest_hz),
    }
    return {"seconds": found.seconds, "envelope_db": envelope.round(1), "spectrogram": spectrogram}


def waveform(stream: Stream) -> Table:
    size = max(1, -(-stream.frames // _WAVEFORM_POINTS))
    peaks = np.array([peak(block) for block in stream.blocks(size)])
    relative = (peaks / (peaks.max() or 1)).round(3)
    return {"seconds": stream.frames / stream.sample_rate, "peaks": relative.tolist()}
