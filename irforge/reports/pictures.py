"""An IR's plots as numbers, for a page that draws them itself."""

import base64

import numpy as np

from irforge.analysis.analysis import analyze
from irforge.analysis.sentences import KINDS
from irforge.analysis.spectrogram import LOWEST_HZ
from irforge.core.audio import IR, Stream
from irforge.core.document import Table
from irforge.core.plain import plain
from irforge.dsp.levels import envelope_db, peak
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import RANGE_DB, coloured_png, shades

_PORTRAIT_POINTS = 6000
_WAVEFORM_POINTS = 400


def pictures(ir: IR) -> Table:
    found = analyze(ir)
    tone, portrait = found.frequency_response, None
    if ir.trajectory is not None:
        x, *_, y = np.round(ir.trajectory.points[:, :_PORTRAIT_POINTS], 3)
        portrait = {"names": [ir.trajectory.names[0], ir.trajectory.names[-1]], "x": x, "y": y}
    levels = shades(ir, rows=160, columns=480)
    described: Table = plain(
        {
            "seconds": ir.seconds,
            "layout": ir.layout,
            "kind": KINDS[found.character],
            "onset_seconds": found.onset_seconds,
            "t30_seconds": found.broadband.t30_seconds,
            "c80_db": found.broadband.c80_db,
            "correlation": found.correlation,
            "envelope_db": envelope_db(ir.samples, 480).round(1),
            "octaves": [(band.hz, band.t30_seconds) for band in found.bands],
            "tone": np.column_stack([tone.hz, tone.db - found.loudness_gain_db]).round(2),
            "spectrogram": {
                "image": data_url("image/png", coloured_png(levels)),
                "shades": base64.b64encode(levels.tobytes()).decode("ascii"),
                "range_db": RANGE_DB,
                "hz": (LOWEST_HZ, min(20_000, ir.sample_rate / 2)),
            },
            "portrait": portrait,
        }
    )
    return described


def waveform(stream: Stream) -> Table:
    size = max(1, -(-stream.frames // _WAVEFORM_POINTS))
    peaks = np.array([peak(block) for block in stream.blocks(size)])
    relative = (peaks / (peaks.max() or 1)).round(3)
    return {"seconds": stream.frames / stream.sample_rate, "peaks": relative.tolist()}
