"""An IR as text: REW's export, or one sample to a line under a line that gives the rate."""

import math
import re
from array import array
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from irforge.core.errors import IrforgeError
from irforge.files.text import as_text

_SUFFIXES = (".txt", ".csv", ".dat")
_MOST_BYTES = 200_000_000
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_ROW = re.compile(rf"\s*\"?{_NUMBER}\"?(?:[\s,;]+\"?{_NUMBER}\"?)*[\s,;]*(?://.*)?")
_REW_VALUE = re.compile(rf"^\s*({_NUMBER})\s*//\s*(.*?)\s*$", re.MULTILINE)
_RATE = re.compile(
    r"(?i)(?:(?:sampl\w*[ _]?(?:rate|freq\w*)|\brate|\bfs)\W*(?:hz\W*)?|^\W*(?=[\d.,]+\s*k?hz\W*$))"
    r"(\d+(?:[.,]\d+)?)\s*(k?)"
)


@dataclass(frozen=True)
class TextSamples:
    samples: "array[float]"
    sample_rate: int


def holds_samples(path: Path) -> bool:
    """Whether it is a text file of numbers. A recipe may have such a suffix too."""
    if path.suffix.lower() not in _SUFFIXES:
        return False
    with suppress(OSError, ValueError), path.open("rb") as file:
        text = as_text(file.read(8192))[0].replace("\u2212", "-")
        lines = [line for line in text.split("\n") if line.strip()]
        rows = sum(bool(_ROW.fullmatch(line)) for line in lines)
        return rows > len(lines) / 3 and not re.search(r"(?im)^\s*(\[generator|type\s*=)", text)
    return False


def read_samples(path: Path) -> TextSamples:
    if path.stat().st_size > _MOST_BYTES:
        raise IrforgeError(f"{path} is over 200 MB, the limit for samples as text. Export a WAV.")
    lines = as_text(path.read_bytes())[0].replace("\u2212", "-").split("\n")
    rows = (n for n, line in enumerate(lines) if _ROW.fullmatch(line) and "//" not in line)
    first = next(rows, len(lines))
    head = "\n".join(lines[:first])
    samples = array("d", _values(path, lines, first))
    if rew := {label.lower(): _number(value) for value, label in _REW_VALUE.findall(head)}:
        return _from_rew(path, samples, rew, normalised="is normalised" in head.lower())
    found = next(filter(None, map(_RATE.search, lines[:first])), None)
    if found is None:
        raise IrforgeError(
            f'{path} has samples, but no sample rate. Add a first line such as "# 48000 Hz".'
        )
    rate = _number(found[1])  # "44,100" reads as 44.1, and no rate is under 1000 Hz.
    return TextSamples(samples, round(rate * 1000 if found[2] or rate < 1000 else rate))


def _values(path: Path, lines: list[str], first: int) -> list[float]:
    values = []
    for number, line in enumerate(lines[first:], first + 1):
        if not (word := line.strip().strip(',;"').strip()) or word.startswith(("#", "*")):
            continue
        try:
            if re.match(r"[-+]?\d\d+,\d|[-+]?\d,-", word):  # Two whole numbers, more likely.
                raise ValueError(word)
            values.append(_number(word))
        except ValueError as error:
            raise IrforgeError(
                f'{path}, line {number} is "{word[:40]}". An IR as text has one sample to a line, '
                "and nothing else. In REW, export the impulse response, not the measurement."
            ) from error
    return values


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _from_rew(
    path: Path, samples: "array[float]", facts: dict[str, float], *, normalised: bool
) -> TextSamples:
    def fact(start: str) -> float | None:
        return next((value for label, value in facts.items() if label.startswith(start)), None)

    interval, length, peak = fact("sample interval"), fact("response length"), fact("peak value")
    if not interval or not 0 < 1 / interval < math.inf:
        raise IrforgeError(f"{path} has lost its sample interval. Export it from REW again.")
    if length is not None and length != len(samples):
        raise IrforgeError(
            f"{path} has {len(samples)} samples, and its header says {length:.0f}. "
            "Export it from REW again."
        )
    if normalised and peak:
        samples = array("d", (sample * abs(peak) for sample in samples))
    return TextSamples(samples, round(1 / interval))
