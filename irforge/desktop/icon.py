"""The studio's mark, four bars of a decay, in each system's format for an icon."""

import io
from typing import Literal

from PIL import Image, ImageDraw

_PIXELS = 1024
_MARGIN, _CORNER = 100, 185  # The rounded square of macOS's icon grid.
_PAPER, _INK = "#191c22", "#f2a65a"
_BAR_HEIGHTS = (560, 320, 160, 80)
_BAR_WIDTH = 80


def icon_bytes(kind: Literal["PNG", "ICO", "ICNS"]) -> bytes:
    image = Image.new("RGBA", (_PIXELS, _PIXELS))
    draw, middle = ImageDraw.Draw(image), _PIXELS // 2
    draw.rounded_rectangle((_MARGIN,) * 2 + (_PIXELS - _MARGIN,) * 2, _CORNER, fill=_PAPER)
    first = middle - (2 * len(_BAR_HEIGHTS) - 1) * _BAR_WIDTH // 2
    for number, height in enumerate(_BAR_HEIGHTS):
        left = first + 2 * number * _BAR_WIDTH
        box = (left, middle - height // 2, left + _BAR_WIDTH, middle + height // 2)
        draw.rounded_rectangle(box, _BAR_WIDTH // 4, fill=_INK)
    # The other two formats hold every size, which Pillow scales smoothly itself.
    (image.reduce(4) if kind == "PNG" else image).save(data := io.BytesIO(), kind)
    return data.getvalue()
