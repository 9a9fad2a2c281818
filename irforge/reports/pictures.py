"""An IR's plots as numbers, for a page that draws them itself."""

import base64

import numpy as np

from irforge.analysis.analysis import Analysis, FrequencyResponse, frequency_response
from irforge.analysis.spectrogram import LOWEST_HZ
from irforge.core.audio import IR, Samples, Stream
from irforge.core.document import Table
from irforge.decay.character import KINDS
from irforge.decay.fixed.times import octave_t30s
from irforge.dsp.levels import envelope_db, gain_to_db, peak
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import RANGE_DB, coloured_png, shades

_PORTRAIT_POINTS = 6000
_WAVEFORM_POINTS = 400


def pictures(ir: IR, found: Analysis) -> Table:
    portrait = None
    if ir.trajectory is not None:
        x, *_, y = np.round(ir.trajectory.points[:, :_PORTRAIT_POINTS], 3)
        portrait = {"names": [ir.trajectory.names[0], ir.trajectory.names[-1]], "x": x, "y": y}
    return _over_time(ir) | {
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


def quick_pictures(ir: IR) -> Table:
    """Those that can keep up with a hand. Its decay times take no account of noise."""
    tone = _tone(frequency_response(ir), gain_to_db(loudness_gain(ir)))
    return _over_time(ir) | {"octaves": list(octave_t30s(ir).items()), "tone": tone}


def _tone(response: FrequencyResponse, loudness_db: float) -> Samples:
    return np.column_stack([response.hz, response.db - loudness_db]).round(2)


def _over_time(ir: IR) -> Table:
    levels = shades(ir, rows=160, columns=480)
    spectrogram = {
        "image": data_url("image/png", coloured_png(levels, compression=0)),
        "shades": base64.b64encode(levels.tobytes()).decode("ascii"),
        "range_db": RANGE_DB,
        "hz": (LOWEST_HZ, min(20_000, ir.sample_rate / 2)),
    }
    envelope = envelope_db(ir.samples, 480).round(1)
    return {"seconds": ir.seconds, "envelope_db": envelope, "spectrogram": spectrogram}


def waveform(stream: Stream) -> Table:
    size = max(1, -(-stream.frames // _WAVEFORM_POINTS))
    peaks = np.array([peak(block) for block in stream.blocks(size)])
    relative = (peaks / (peaks.max() or 1)).round(3)
    return {"seconds": stream.frames / stream.sample_rate, "peaks": relative.tolist()}
