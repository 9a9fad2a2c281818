"""A small, bare spectrogram, quick enough to draw by the thousand."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from irforge.analysis.spectrogram import spectrogram
from irforge.core.audio import IR, Samples

RANGE_DB = 70
_STOPS = np.array([(20, 22, 26), (58, 28, 92), (168, 52, 104), (242, 140, 80), (252, 240, 190)])


def thumbnail(ir: IR, *, rows: int = 56, columns: int = 220) -> bytes:
    return coloured_png(
        shades(spectrogram(ir.samples, ir.sample_rate, rows=rows, columns=columns).db)
    )


def shades(levels_db: Samples) -> NDArray[np.uint8]:
    """Of a spectrogram, from the top row down. 255 is 0 dB, and 0 is `RANGE_DB` under or less."""
    return (255 * np.clip(1 + levels_db[::-1] / RANGE_DB, 0, 1)).astype(np.uint8)


def coloured_png(levels: NDArray[np.uint8], compression: int = 6) -> bytes:
    image = Image.fromarray(levels)
    ramp = [np.interp(range(256), np.linspace(0, 255, len(_STOPS)), colour) for colour in _STOPS.T]
    image.putpalette(np.transpose(ramp).astype(np.uint8).tobytes())
    png = io.BytesIO()
    image.save(png, "PNG", compress_level=compression)
    return png.getvalue()
