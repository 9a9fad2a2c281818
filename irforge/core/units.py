"""Numbers as musicians type them: "2k", "300 ms", "F#2", "-6 dB", "1/8."."""

import re
import unicodedata

from irforge.core.options import option, way_out

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z%/:1]*)")
_PITCH = re.compile(r"([a-g])\s?([#b]?)(-?\d)?")
_NOTE_LENGTH = re.compile(r"(\d{1,3})\s*/\s*([1-9]\d{0,2})\s*([.dt]?)")
_SEMITONES = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}

_SECONDS = {"ms": 1e-3, "msec": 1e-3, "min": 60.0} | dict.fromkeys(
    ("s", "sec", "secs", "second", "seconds"), 1.0
)
_PITCH_STEPS = dict.fromkeys(("st", "semitone", "semitones"), 1.0) | {"oct": 12.0}
_PITCH_STEPS |= dict.fromkeys(("ct", "cent", "cents"), 0.01)

# For each unit, what may follow a number, and what it then multiplies it by.
_SUFFIXES: dict[str, dict[str, float]] = {
    "": {"%": 0.01, "x": 1, ":1": 1},
    "s": _SECONDS,
    "ms": {name: 1000 * each for name, each in _SECONDS.items()},
    "Hz": {"hz": 1, "k": 1000, "khz": 1000},
    "dB": {"db": 1, "dbfs": 1},
    "dB/oct": {"db": 1, "db/oct": 1, "db/octave": 1},
    "st": _PITCH_STEPS,
    "cents": {name: 100 * each for name, each in _PITCH_STEPS.items()},
    "m": {"m": 1, "metres": 1, "meters": 1, "cm": 0.01, "ft": 0.3048},
    "bpm": {"bpm": 1},
    "beats": {},
}
_EXAMPLES = {
    "s": 'a time, such as 1.5, "300 ms" or "1/8"',
    "ms": 'a time, such as 30, "1.5 s", "1/8" or "D3"',
    "Hz": 'a frequency, such as 440, "2k" or "F#2"',
    "dB": 'a level, such as "-6 dB"',
    "beats": 'beats, such as 0.5 or "1/8"',
}


def needs_tempo() -> str:
    """The end of a sentence about a time in beats."""
    usual = f"Put it at the top of the recipe, or use {option('--set tempo=120')}."
    return "which needs tempo_bpm. " + way_out(usual, page="Set the tempo under Chain, in Output.")


def number_in(unit: str, text: str, tempo_bpm: float | None = None) -> float:
    """The text as a number of `unit`. A ValueError's words follow on from the text itself."""
    typed = _plain(text)
    if re.search(r"\d,\d", typed):
        raise ValueError("with a decimal comma. Use a point, as in 2.5, and no separators.")
    if (found := _NUMBER.fullmatch(typed)) and found[2] in ("", *_SUFFIXES[unit]):
        return float(
            f"{float(found[1]) * _SUFFIXES[unit][found[2]]:.15g}" if found[2] else found[1]
        )
    beats, hz = beats_in(text), pitch_hz(text)
    if beats is not None and unit == "beats":
        return beats
    if beats and unit in ("s", "ms", "Hz"):
        if tempo_bpm is None:
            raise ValueError(f"a note length, {needs_tempo()}")
        hz = tempo_bpm / 60 / beats
    if hz and unit in ("s", "ms", "Hz"):
        return hz if unit == "Hz" else _SUFFIXES[unit]["s"] / hz
    wanted = _EXAMPLES.get(unit, f"in {unit}" if unit else "")
    raise ValueError(f"where it needs a number{f': {wanted}' if wanted else ''}.")


def seconds_on_a_clock(text: str) -> float:
    """A time in a file, as a player shows it or as a number. Its ValueError is as `number_in`'s."""
    typed = _plain(text)
    if found := re.fullmatch(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d*)?)", typed):
        return 3600 * int(found[1] or 0) + 60 * int(found[2]) + float(found[3])
    if (found := _NUMBER.fullmatch(typed)) and found[2] in ("", *_SUFFIXES["s"]):
        return number_in("s", text)
    raise ValueError(
        "where it needs a time from the file's start, such as 95.5 or 1:35. Timecode is not read."
    )


def beats_in(text: str) -> float | None:
    """The quarter notes in "2 beats", or in a note length, which may be dotted or a triplet."""
    typed = _plain(text)
    if (found := _NUMBER.fullmatch(typed)) and found[2] in ("beat", "beats"):
        return float(found[1])
    if found := _NOTE_LENGTH.fullmatch(typed):
        return 4 * int(found[1]) / int(found[2]) * {"": 1, "t": 2 / 3}.get(found[3], 1.5)
    return None


def pitch_class(text: str) -> int | None:
    """Semitones above C, for a note with or without its octave."""
    found = _PITCH.fullmatch(_plain(text))
    return _above_c(found) % 12 if found else None


def pitch_hz(text: str) -> float | None:
    """For a note with its octave. A4 is 440 Hz."""
    found = _PITCH.fullmatch(_plain(text))
    if not (found and found[3]):
        return None
    return float(440 * 2 ** ((_above_c(found) - 9) / 12 + int(found[3]) - 4))


def _above_c(pitch: re.Match[str]) -> int:
    return _SEMITONES[pitch[1]] + {"": 0, "#": 1, "b": -1}[pitch[2]]


def _plain(text: str) -> str:
    signs = {"\u2212": "-", "\u2013": "-", "\u266f": "#", "\u266d": "b", "\u2044": "/"}
    return unicodedata.normalize("NFKC", text).translate(str.maketrans(signs)).strip().lower()
