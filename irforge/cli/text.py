"""Laying out text for the terminal. No markup is ever parsed, so users' text stays text."""

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from irforge.core.quantities import depth, duration, hertz

if TYPE_CHECKING:
    from irforge.files.writing import Written

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_BLOCKS = " ▁▂▃▄▅▆▇█"
_PLAIN_BLOCKS = " ...:::##"
_ROWS = 5
_DB_PER_ROW = 15

CHART_COLUMNS = 60


def printable(text: str) -> str:
    """Without the control codes by which a name or description could drive the terminal."""
    return _CONTROL.sub("?", text)


def wrote(written: "Written", *more: str, layout: str | None = None) -> str:
    facts = (
        layout or {1: "mono", 2: "stereo"}.get(written.channels, f"{written.channels} channels"),
        hertz(written.sample_rate),
        depth(written.bits),
        duration(written.frames / written.sample_rate),
    )
    return f"Wrote {written.file}: {', '.join((*facts, *more))}"


def table(rows: Sequence[Sequence[str]], *, right_from: int | None = None) -> list[str]:
    """Aligned columns. Those from `right_from` on are numbers; otherwise the last one wraps."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    indent = sum(widths[:-1]) + 2 * (len(widths) - 1)
    room = max(30, shutil.get_terminal_size((120, 24)).columns - indent - 1)
    lines = []
    for row in rows:
        cells = [
            cell.ljust(width) if right_from is None or index < right_from else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        if right_from is None:
            cells[-1] = f"\n{' ' * indent}".join(textwrap.wrap(row[-1], room))
        lines.append("  ".join(cells).rstrip())
    return lines


def decay_chart(levels_db: Sequence[float], seconds: float) -> list[str]:
    blocks = _BLOCKS if "utf" in (sys.stdout.encoding or "").lower() else _PLAIN_BLOCKS
    lines = []
    for row in range(_ROWS):
        floor = -_DB_PER_ROW * (row + 1)
        eighths = (round(8 * (level - floor) / _DB_PER_ROW) for level in levels_db)
        bars = "".join(blocks[min(max(height, 0), 8)] for height in eighths)
        lines.append(f"{-_DB_PER_ROW * row:>5} dB |{bars}".rstrip())
    return [*lines, " " * 10 + "0" + duration(seconds).rjust(len(levels_db) - 1)]


def playback_left_out(names: Sequence[str], *, carried: bool) -> str:
    """`carried` is whether the file has its recipe in it."""
    source = "this file" if carried else "the recipe"
    return (
        f"The file holds the IR alone, without its playback ({', '.join(names)}). "
        f"To print that onto audio, give {source} to `irforge audition`."
    )
