"""Differences in plain words, naming all those past the just-noticeable ones of ISO 3382-1."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from irforge.analysis.analysis import Analysis
from irforge.core.quantities import hertz
from irforge.decay.character import KINDS
from irforge.decay.figures import Figures

_DECAY_JND = 0.05
_LEVEL_JND_DB = 1.0
_CLARITY_JND_DB = 1.0
_DEFINITION_JND = 0.05
_CORRELATION_JND = 0.075
_ONSET_JND_SECONDS = 0.005
_SAME_DB = -40.0
_HEARD_DB, _HIGHEST_HEARD_HZ = 30.0, 18_000.0
_TONE_WORDS = {
    400: ("thinner", "fuller"),
    2500: ("weaker", "stronger"),
    np.inf: ("darker", "brighter"),
}
_SHORTER_LONGER = ("{:.0%}", "shorter", "longer")
_LOWER_HIGHER_DB = ("{:.1f} dB", "lower", "higher")
_OTHER_FIGURES = {
    "edt_seconds": ("early decay (EDT)", _DECAY_JND, _SHORTER_LONGER),
    "t20_seconds": ("T20", _DECAY_JND, _SHORTER_LONGER),
    "c80_db": ("clarity (C80)", _CLARITY_JND_DB, _LOWER_HIGHER_DB),
    "c50_db": ("C50", _CLARITY_JND_DB, _LOWER_HIGHER_DB),
    "d50": ("definition (D50)", _DEFINITION_JND, ("{:.2f}", "lower", "higher")),
}


@dataclass(frozen=True)
class BandDifference:
    """B minus A, with the overall gain taken out. None where either lacks the figure."""

    hz: int | None
    level_db: float
    edt_seconds: float | None
    t20_seconds: float | None
    t30_seconds: float | None
    c50_db: float | None
    c80_db: float | None
    d50: float | None


def describe(
    a: Analysis,
    b: Analysis,
    broadband: BandDifference,
    bands: Sequence[BandDifference],
    null_db: float,
) -> tuple[str, ...]:
    lost = _lost_treble(a, b)
    if null_db < _SAME_DB:
        return (*lost, f"{'Below that, once' if lost else 'Once'} aligned, B is the same as A.")
    pairs = list(zip((a.broadband, *a.bands), (broadband, *bands), strict=False))
    groups = (
        [*_decay(pairs), *_early_decay(a, broadband)],
        list(_tone(bands)),
        list(_space(a, b, broadband)),
    )
    sentences = [f"B {_joined(clauses)}." for clauses in groups if clauses]
    sentences += [said for name in _OTHER_FIGURES if (said := _figure(name, pairs))]
    if a.character != b.character:
        sentences.insert(0, f"A is {KINDS[a.character]}, and B is {KINDS[b.character]}.")
    elif (
        sentences
        and not groups[2]
        and all(_is_chance(*pair, 1 if "ambi" in a.layout else a.channels) for pair in pairs)
    ):
        sentences.insert(0, "B differs from A no more than two takes of one space do.")
    return (*lost, *sentences) or (
        "B differs from A in its fine detail, but not noticeably in its figures.",
    )


def _lost_treble(a: Analysis, b: Analysis) -> list[str]:
    """What one has above half of the other's rate, where the figures and the null do not reach."""
    (narrow, lacking), (wide, having) = sorted(
        [(a, "A"), (b, "B")], key=lambda each: each[0].sample_rate
    )
    hz, db = wide.frequency_response.hz, wide.frequency_response.db
    top = min(float(hz[db > db.max() - _HEARD_DB].max()), _HIGHEST_HEARD_HZ)
    if top < 1.05 * (limit := narrow.sample_rate / 2):
        return []
    return [
        f"{lacking} has no treble above {hertz(round(limit, -2))}, half its rate, and {having} "
        f"goes on to {hertz(round(top, -3))}{' or more' * (top == _HIGHEST_HEARD_HZ)}."
    ]


def _is_chance(own: Figures, gap: BandDifference, channels: int) -> bool:
    """Whether noise with this decay would scatter as much. Its error falls as 1 / sqrt(B T)."""
    if not own.t30_seconds:
        return all(not getattr(gap, name) for name in _OTHER_FIGURES) and abs(gap.level_db) < 1
    bandwidth = channels * (own.hz or 10_000) * 0.5**0.5
    spread = 3 * (2 / (bandwidth * own.t30_seconds)) ** 0.5
    early = 3 * 4.3 * (2 / (bandwidth * 0.05)) ** 0.5
    limits = {
        "level_db": max(_LEVEL_JND_DB, 11 * spread),
        "t30_seconds": max(_DECAY_JND, 0.6 * spread) * own.t30_seconds,
        "edt_seconds": max(_DECAY_JND, 2 * spread) * own.t30_seconds,
        "c80_db": max(_CLARITY_JND_DB, early),
    }
    return all(abs(getattr(gap, name) or 0) <= limit for name, limit in limits.items())


def _decay(pairs: Sequence[tuple[Figures, BandDifference]]) -> Iterator[str]:
    measured = [
        (gap.hz or 0, gap.t30_seconds, _DECAY_JND * own.t30_seconds)
        for own, gap in pairs
        if gap.t30_seconds is not None and own.t30_seconds
    ]
    for seconds, where, _ in _runs_and_overall(measured):
        amount = f"{abs(seconds):.1f}" if abs(seconds) >= 0.3 else f"{abs(seconds):.2f}"
        yield f"rings {amount} s {'longer' if seconds > 0 else 'shorter'}{where}"


def _figure(name: str, pairs: Sequence[tuple[Figures, BandDifference]]) -> str | None:
    """A sentence on one row of the table, if anything in it is past the threshold."""
    label, threshold, words = _OTHER_FIGURES[name]
    is_time = name.endswith("_seconds")
    measured = [
        (gap.hz or 0, value / getattr(own, name) if is_time else value, threshold)
        for own, gap in pairs
        if (value := getattr(gap, name)) is not None
    ]
    clauses = [
        f"{words[0].format(abs(value))} {words[1 + (value > 0)]}{where}"
        + " on average" * (where != " overall" and not where.startswith(" at "))
        for value, where, _ in _runs_and_overall(measured)
    ]
    return f"B's {label} is {_joined(clauses)}." if clauses else None


def _runs_and_overall(
    measured: Sequence[tuple[int, float, float]],
) -> list[tuple[float, str, float]]:
    """The broadband figure (at 0 Hz), and the runs of octaves unless one of those covers all."""
    runs = list(_runs([band for band in measured if band[0]]))
    overall = [(gap, " overall", 0.0) for hz, gap, least in measured if not hz and abs(gap) > least]
    return overall if overall and runs and not runs[0][1] else overall + runs


def _early_decay(a: Analysis, broadband: BandDifference) -> Iterator[str]:
    """Only where it does not simply follow the T30."""
    if not (a.broadband.edt_seconds and (gap := broadband.edt_seconds)):
        return
    early = gap / a.broadband.edt_seconds
    late = (broadband.t30_seconds or 0) / (a.broadband.t30_seconds or 1)
    if min(abs(early), abs(early - late)) > _DECAY_JND:
        yield f"falls {'more slowly' if gap > 0 else 'faster'} at first (EDT {gap:+.2f} s)"


def _tone(bands: Sequence[BandDifference]) -> Iterator[str]:
    middle = [band.level_db for band in bands if band.hz and 250 <= band.hz <= 4000]
    usual = float(np.median(middle)) if middle else 0.0
    if abs(usual) <= _LEVEL_JND_DB:
        usual = 0.0
    for db, where, hz in _runs(
        [(band.hz or 0, band.level_db - usual, _LEVEL_JND_DB) for band in bands]
    ):
        less, more = next(words for highest, words in _TONE_WORDS.items() if hz < highest)
        yield f"is {abs(db):.0f} dB {more if db > 0 else less}{where}"


def _space(a: Analysis, b: Analysis, broadband: BandDifference) -> Iterator[str]:
    if abs(gap := b.onset_seconds - a.onset_seconds) > _ONSET_JND_SECONDS:
        yield f"starts {1000 * abs(gap):.0f} ms {'later' if gap > 0 else 'sooner'}"
    if abs(clarity := broadband.c80_db or 0) > _CLARITY_JND_DB:
        yield f"is {'clearer' if clarity > 0 else 'more washed out'} (C80 {clarity:+.1f} dB)"
    before, after = (1 if each.correlation is None else each.correlation for each in (a, b))
    if abs(after - before) > _CORRELATION_JND:
        width = "narrower" if after > before else "wider"
        yield f"is {width} (correlation {after:.2f}, not {before:.2f})"


def _runs(bands: Sequence[tuple[int, float, float]]) -> Iterator[tuple[float, str, float]]:
    """Mean, place and centre of each stretch of (hz, difference, JND) that differs one way."""
    for sign, grouped in itertools.groupby(
        bands, lambda band: np.sign(band[1]) * (abs(band[1]) > band[2])
    ):
        if not sign:
            continue
        hz, differences, _ = zip(*grouped, strict=True)
        lowest, highest = hz[0] == bands[0][0], hz[-1] == bands[-1][0]
        if len(hz) == 1:
            where = f" at {hertz(hz[0])}"
        elif lowest and highest:
            where = ""
        elif lowest or highest:
            where = f" up to {hertz(hz[-1])}" if lowest else f" from {hertz(hz[0])} up"
        else:
            where = f" from {hertz(hz[0])} to {hertz(hz[-1])}"
        yield float(np.mean(differences)), where, (hz[0] * hz[-1]) ** 0.5


def _joined(clauses: Sequence[str]) -> str:
    return clauses[0] if len(clauses) == 1 else f"{', '.join(clauses[:-1])} and {clauses[-1]}"
