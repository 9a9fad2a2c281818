"""`match`: a recipe with a reference's decay, tone, predelay, clarity and width.

Each of those disturbs the others, so the recipe is rendered, measured and corrected in rounds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irforge.analysis.analysis import Analysis, analyze
from irforge.analysis.decay import NO_DECAY, Figures
from irforge.core import limits, notices
from irforge.core.audio import IR, Samples, checked_ir
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError
from irforge.core.names import fold
from irforge.dsp.tone import smoothed_db
from irforge.recipe.keys import with_overrides
from irforge.recipe.loading import RecipeSource, RecipeText, find_recipe, recipe_from
from irforge.recipe.model import document_of
from irforge.rendering.render import render_recipe

_THIRDS_HZ = (
    *(40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600),
    *(2000, 2500, 3150, 4000, 5000, 6300, 8000, 10_000, 12_500, 16_000),
)
_REPLACED = ("decay", "tone", "width", "predelay")
_EARLY = "early"
_EARLY_SECONDS, _DIRECT_SECONDS = 0.14, 0.01
_ROUNDS = 12
_GOOD, _FAIR = 0.5, 0.75  # Of the just-noticeable differences.


@dataclass(frozen=True)
class Match:
    """What `match` makes.

    Attributes:
        recipe: TOML text, which needs no reference file. Its paths start from the current folder.
        ir: What that recipe renders.

    >>> found = match(read_ir("plate.wav"))
    >>> render(parse_recipe(found.recipe)).frames == found.ir.frames
    True
    """

    recipe: str
    ir: IR


@dataclass(frozen=True)
class _Knobs:
    t60: dict[int, float]
    curve_db: Samples
    early_db: float = 0.0
    body_db: float = 0.0
    width: float = 1.0
    predelay_ms: float = 0.0


@dataclass(frozen=True)
class _Misses:
    """In just-noticeable differences: of the early decay, and the worst of the rest."""

    edt: float
    rest: float

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.rest, _FAIR), max(self.edt / 2, self.rest)


def match(reference: IR, *, recipe: RecipeSource = "lorenz", trust: bool = False) -> Match:
    """Write a recipe that sounds like a given reverb, with a waveform of its own.

    Args:
        reference: The reverb to resemble.
        recipe: What to build on: anything that `render` takes.
        trust: Whether that recipe may load a plugin from outside the system's plugin folders.

    Returns:
        A `Match`.

    Raises:
        IrforgeError: The reference has no decay to match, as an EQ or a gate has not.

    >>> "duffing" in match(read_ir("plate.wav"), recipe="duffing").recipe
    True
    """
    document, ir = match_recipe(reference, find_recipe(recipe), trust=trust)
    return Match(document.moved_to(Path.cwd()).to_toml(), ir)


def match_recipe(
    reference: IR,
    start: RecipeText,
    *,
    trust: bool,
    allowed: Callable[[Path], bool] = lambda _: True,
) -> tuple[RecipeDocument, IR]:
    goal = _Goal(checked_ir(reference))
    base = _base(start, reference, max(goal.t60.values()))

    def rendered(document: RecipeDocument) -> IR:
        recipe = recipe_from(document, start.name)
        return render_recipe(recipe, trust=trust, allowed=allowed)

    tried: list[tuple[_Misses, RecipeDocument]] = []
    with notices.progress("Matching", 2 * _ROUNDS) as advance:
        # Steering the early decay can unsettle the T30s, which come first. If so, do without.
        for steer_edt in (True, False):
            knobs = _Knobs(goal.t60, goal.tone_db)
            for _ in range(_ROUNDS):
                tables = base | {"chain": base["chain"] + goal.steps(knobs)}
                document = document_of(tables, start.folder)
                with notices.holding_warnings():  # Only the chosen round's warnings matter.
                    knobs, misses = goal.corrected(knobs, rendered(document), steer_edt=steer_edt)
                tried.append((misses, document))
                if misses.rest < _GOOD and (misses.edt < 1 or not steer_edt):
                    break
                advance(1)
            misses, document = min(tried, key=lambda each: each[0].rank)
            if misses.rest <= _FAIR:
                break
    if misses.rest > 2:
        notices.warn(f"{start.name} cannot be brought close to this reference. Try lorenz.")
    return document, rendered(document)


def _base(start: RecipeText, reference: IR, longest: float) -> Table:
    """The starting recipe, long enough, and without the steps that matching supplies."""
    generator = start.recipe().generator
    rate = int(np.clip(reference.sample_rate, 44_100, 96_000))
    changes: Table = {"sample_rate": rate, "channels": reference.layout}
    if "decay_seconds" in generator.settings():
        changes["generator.decay_seconds"] = min(
            float(f"{1.1 * longest:.2g}"), limits.DECAY_SECONDS
        )
    tables = with_overrides(start.tables(), changes)
    tables["chain"] = [
        step
        for step in tables["chain"]
        if fold(step["type"]) not in _REPLACED and step.get("id") != _EARLY
    ]
    tables.pop("vary", None)
    return (
        {"format": 1, "description": ""}
        | tables
        | {"description": f"Matched to a {longest:.1f} s reverb"}
    )


def _decay_time(band: Figures) -> float | None:
    return band.t30_seconds or band.t20_seconds


def _side_over_mid(found: Analysis) -> float:
    correlation = np.clip(found.correlation or 0, -0.99, 0.9999)
    return float(np.sqrt((1 - correlation) / (1 + correlation)))


class _Goal:
    def __init__(self, reference: IR) -> None:
        self.found = found = analyze(reference)
        times = {band.hz: _decay_time(band) for band in found.bands if band.hz}
        # A noisy reference may have nothing better than its early decay.
        self._measure = (
            _decay_time if sum(map(bool, times.values())) > 2 else lambda band: band.edt_seconds
        )
        self.t60 = {
            band.hz: time for band in found.bands if band.hz and (time := self._measure(band))
        }
        if not self.t60:
            why = NO_DECAY.get(found.character, "no decay stands out from its noise")
            raise IrforgeError(
                f"The reference has no decay time to match: {why}. Try `irforge fit`."
            )
        self._hz = np.array([hz for hz in _THIRDS_HZ if hz < 0.46 * reference.sample_rate], float)
        direct = found.broadband._curve.reaches(-7) < _DIRECT_SECONDS
        self._early_seconds = _DIRECT_SECONDS if direct else _EARLY_SECONDS
        # Over the first 10 dB, which is what EDT hears, and short of most of what T30 does.
        body = (found.broadband.edt_seconds or 0) / 4
        self._body_seconds = round(max(body, 1.5 * self._early_seconds), 3)
        self.tone_db = self._tone(reference)

    def steps(self, knobs: _Knobs) -> list[Table]:
        times = {
            str(hz): float(f"{np.clip(t, 0.05, limits.DECAY_SECONDS):.3g}")
            for hz, t in knobs.t60.items()
        }
        curve = [
            [int(hz), round(float(db), 1)]
            for hz, db in zip(self._hz, knobs.curve_db.clip(-80, 40), strict=True)
        ]
        # A cut would dip and swell again, so for a slower start the early lift is made briefer.
        lift, cut = max(knobs.body_db, 0.0), min(knobs.body_db, 0.0)
        early_seconds = round(max(self._early_seconds * 2 ** (cut / 2), _DIRECT_SECONDS), 3)
        points = [(0, knobs.early_db + lift), (early_seconds, lift), (self._body_seconds, 0.0)]
        steps: list[Table] = [
            {
                "type": "envelope",
                "id": _EARLY,
                "points": [[seconds, round(db, 1)] for seconds, db in points],
            },
            {"type": "decay", "t60_seconds": times},
            {"type": "tone", "flatten": 1, "curve": curve},
            {"type": "width", "amount": round(knobs.width, 3)},
            {"type": "predelay", "delay_ms": round(knobs.predelay_ms, 1)},
        ]
        return [step for step in steps if step["type"] != "width" or self.found.channels > 1]

    def corrected(self, knobs: _Knobs, ir: IR, *, steer_edt: bool) -> tuple[_Knobs, _Misses]:
        """Better knobs, and how far these ones missed."""
        got, want = analyze(ir), self.found
        times = {band.hz: self._measure(band) for band in got.bands}
        ratios = {
            hz: np.clip(time / (times.get(hz) or time), 0.7, 1.4) for hz, time in self.t60.items()
        }
        tone = self.tone_db - self._tone(ir)
        clarity = (want.broadband.c80_db or 0) - (got.broadband.c80_db or 0)
        width, late_ms = (
            _side_over_mid(want) / _side_over_mid(got),
            1000 * (want.onset_seconds - got.onset_seconds),
        )
        misses = [abs(ratio - 1) / 0.05 for hz, ratio in ratios.items() if 125 <= hz <= 8000]
        misses += [
            np.std(tone[(self._hz >= 100) & (self._hz <= 10_000)]),
            abs(clarity),
            abs(late_ms) / 4,
        ]
        misses.append(abs((want.correlation or 0) - (got.correlation or 0)) / 0.075)
        edts = (got.broadband.edt_seconds, want.broadband.edt_seconds)
        slower = float(np.log(edts[0] / edts[1])) if edts[0] and edts[1] else 0.0
        better = replace(
            knobs,
            t60={hz: knobs.t60[hz] * ratio**0.7 for hz, ratio in ratios.items()},
            curve_db=knobs.curve_db + 0.9 * tone,
            early_db=float(np.clip(knobs.early_db + 1.3 * clarity, -22, 60)),
            body_db=float(np.clip(knobs.body_db + 8 * slower * steer_edt, -12, 12)),
            width=float(np.clip(knobs.width * width, 0.005, 2)),
            predelay_ms=float(np.clip(knobs.predelay_ms + late_ms, 0, 10_000)),
        )
        return better, _Misses(abs(slower) / 0.05, float(max(misses)))

    def _tone(self, ir: IR) -> Samples:
        levels = smoothed_db(ir, self._hz, octaves=1 / 3)
        relative: Samples = levels - levels[(self._hz >= 200) & (self._hz <= 2500)].mean()
        return np.maximum(relative, -60)
