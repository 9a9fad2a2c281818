"""An IR's plots as numbers, for a page that draws them itself."""

import base64

import numpy as np

from irforge.analysis.analysis import analyze
from irforge.analysis.sentences import KINDS
from irforge.analysis.spectrogram import LOWEST_HZ
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.plain import plain
from irforge.dsp.levels import envelope_db
from irforge.reports.thumbnails import thumbnail

_PORTRAIT_POINTS = 6000


def pictures(ir: IR) -> Table:
    found = analyze(ir)
    tone, portrait = found.frequency_response, None
    if ir.trajectory is not None:
        x, *_, y = np.round(ir.trajectory.points[:, :_PORTRAIT_POINTS], 3)
        portrait = {"names": [ir.trajectory.names[0], ir.trajectory.names[-1]], "x": x, "y": y}
    image = base64.b64encode(thumbnail(ir, rows=160, columns=480)).decode("ascii")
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
                "image": f"data:image/png;base64,{image}",
                "hz": (LOWEST_HZ, min(20_000, ir.sample_rate / 2)),
            },
            "portrait": portrait,
        }
    )
    return described
