"""A small, bare spectrogram, quick enough to draw by the thousand."""

import io

import numpy as np
from PIL import Image

from irforge.analysis.spectrogram import spectrogram
from irforge.core.audio import IR

_RANGE_DB = 70
_STOPS = np.array([(20, 22, 26), (58, 28, 92), (168, 52, 104), (242, 140, 80), (252, 240, 190)])


def thumbnail(ir: IR, *, rows: int = 56, columns: int = 220) -> bytes:
    levels = spectrogram(ir.samples, ir.sample_rate, rows=rows, columns=columns).db[::-1]
    image = Image.fromarray((255 * np.clip(1 + levels / _RANGE_DB, 0, 1)).astype(np.uint8))
    ramp = [np.interp(range(256), np.linspace(0, 255, len(_STOPS)), colour) for colour in _STOPS.T]
    image.putpalette(np.transpose(ramp).astype(np.uint8).tobytes())
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()
