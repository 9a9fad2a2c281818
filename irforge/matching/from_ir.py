"""A recipe with a reference's first arrivals, energy by octave and time, width and tone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irforge.analysis.echoes import echo_density
from irforge.core import notices
from irforge.core.audio import IR, Samples, checked_ir
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError
from irforge.core.layouts import ROUTINGS
from irforge.core.options import option, way_out
from irforge.decay.character import Judge
from irforge.decay.figures import SEPARATE_ECHOES
from irforge.decay.fixed.regrowth import Regrowth
from irforge.decay.fixed.times import middle_of, octave_t30s
from irforge.dsp.spatial.converting import downmix_ir, to_layout
from irforge.dsp.spatial.reflections import mixing_seconds
from irforge.dsp.temporal.extent import audible_frames, onset_frame
from irforge.matching.contour import JUDGED_HZ, Contour, knot_seconds
from irforge.matching.profile import Profile, profile_of, strongest_arrivals
from irforge.matching.rounds import Base, closest_steps, decay_value, gain_values
from irforge.matching.starting import starting_tables
from irforge.recipe.loading import RecipeText, recipe_from
from irforge.recipe.model import document_of

_ROUNDS = 16
_WHOLE_DECAY_DB = 55.0  # Past the last knot of a contour.
_TAIL_SHARE = 0.6  # A system gives 120 dB of decay, of which a finished IR keeps 75.
_SETTLING_ROUNDS = 5  # After these, tone and width hold still, so that the figures can converge.


@dataclass(frozen=True)
class _Settings:
    """What the rounds correct."""

    relief_db: dict[int, Samples]
    tone_db: dict[int, float]
    widths: dict[int, float]
    predelay_ms: float


def match_recipe(
    reference: IR,
    start: RecipeText,
    *,
    trust: bool,
    allowed: Callable[[Path], bool] = lambda _: True,
) -> tuple[RecipeDocument, IR]:
    whole = checked_ir(reference)
    # Surround is matched in stereo, and ambisonics by its W. The rest of the channels follow.
    reference = to_layout(whole, "mono") if whole.routing.order else downmix_ir(whole)
    own, clean = _measure_and_restore(reference)
    times = octave_t30s(clean)
    longest = max(seconds for hz, seconds in times.items() if hz >= JUDGED_HZ[0])
    tables = starting_tables(start, whole.sample_rate, whole.layout, middle_of(times), longest)
    tables["description"] = f"Matched to a {middle_of(times):.1f} s reverb"
    regrows = _needs_regrowth(start, tables)
    if not regrows:
        tables["generator"] = {"slice": [0, _TAIL_SHARE]} | tables["generator"]
    base = Base(tables, start, trust, allowed)
    goal = _Goal(reference, own, clean, times, base, regrows=regrows)
    steps, is_poor = closest_steps(goal, base, _ROUNDS, reference.sample_rate)
    if is_poor:
        advice = "" if start.name == "lorenz" else " Try lorenz."
        notices.warn(
            f"{start.name} cannot be brought close to this reference in every octave.{advice}"
        )
    return base.render(steps, goal.steady_steps)


def _needs_regrowth(start: RecipeText, tables: Table) -> bool:
    """A lone system lasts as long as it is told to, and to grow its tail anew only takes time.

    Surround is matched in stereo, and follows that more closely with an even, regrown tail.
    """
    recipe = recipe_from(document_of(tables, start.folder), start.name)
    is_immersive = ROUTINGS[recipe.header.channels or "stereo"].is_immersive
    return is_immersive or bool(recipe.chain) or not recipe.generator.has_plain_tail


def _measure_and_restore(reference: IR) -> tuple[Profile, IR]:
    """Its profile, and the IR with no noise and a whole tail, which it may have already."""
    regrowth = Regrowth(reference)
    _check_has_decay(Judge(reference, lambda: regrowth))
    own = profile_of(reference, reference.sample_rate)
    ranges = [each.range_db or 0 for hz, each in own.figures.items() if hz >= JUDGED_HZ[0]]
    is_whole = regrowth.noise_from_seconds is None and min(ranges) >= _WHOLE_DECAY_DB
    return own, reference if is_whole else regrowth.grow()


def _check_has_decay(judge: Judge) -> None:
    if judge.character == "programme":
        advice = way_out(
            "It has too little speech to judge a room by, and music tells nothing sure of one. "
            "Give it 15 s of speech, a clap or a sweep from that room. "
            f"If it is over 2 s of speech, say so with {option('--speech')}.",
            page='For speech, choose "Match its room".',
        )
        raise IrforgeError(f"The reference is speech or music, not an IR. {advice}")
    if why := judge.why_no_decay or (judge.character == "echoes" and SEPARATE_ECHOES):
        advice = way_out("Try `irforge fit`.", page="Reshape takes it as it is.")
        raise IrforgeError(f"The reference has no decay time to match: {why}. {advice}")
    judge.warn_if_no_ir("The reference")


def _mixing_seconds(ir: IR) -> float | None:
    heard = ir.samples[:, onset_frame(ir.samples) : audible_frames(ir.samples, -40)]
    return echo_density(heard, ir.sample_rate)[1]


class _Goal:
    def __init__(
        self,
        reference: IR,
        own: Profile,
        clean: IR,
        times: dict[float, float],
        base: Base,
        *,
        regrows: bool,
    ) -> None:
        """`own` is the reference's profile. `clean` is the reference restored, with these T30s."""
        rate, self._regrows = base.sample_rate, regrows
        # The figures to reach are those that the user sees, and otherwise those with no noise.
        if rate < reference.sample_rate:
            own = profile_of(reference, rate)
        self._clean = own if clean is reference else profile_of(clean, rate)
        self._figures, self._onset = own.figures, own.onset_seconds
        self._times = {hz: times[hz] for hz in own.powers if hz in times}
        self._knots = knot_seconds(max(each for hz, each in self._times.items() if hz > 63))
        self._contours = {
            hz: Contour(power, own.figures[hz], self._knots)
            for hz, power in self._clean.powers.items()
        }
        self._taps = strongest_arrivals(clean)
        self._mixing = _mixing_seconds(clean)
        self._is_stereo = base.channels != "mono" and reference.layout != "mono"

    @property
    def steady_steps(self) -> int:
        return 1 + bool(self._reflections())

    def first_settings(self) -> _Settings:
        widths = self._clean.side_over_mid if self._is_stereo else {}
        return _Settings(
            relief_db={hz: np.zeros(len(self._knots)) for hz in self._contours},
            tone_db=self._clean.tone_db,
            widths={hz: min(each, 2) for hz, each in widths.items()},
            predelay_ms=1000 * self._onset,
        )

    def steps(self, settings: _Settings) -> list[Table]:
        times = {str(hz): decay_value(seconds) for hz, seconds in self._times.items()}
        gains = {str(hz): gain_values(row) for hz, row in settings.relief_db.items()}
        levels = gain_values(settings.tone_db.values())
        widths = {str(hz): round(each, 2) for hz, each in settings.widths.items()}
        predelay = round(settings.predelay_ms, 1)
        steps: list[Table | None] = [
            {"type": "decay", "t60_seconds": times} | ({"regrow": True} if self._regrows else {}),
            self._reflections(),
            {"type": "width", "amount": widths} if widths else None,
            {"type": "relief", "times_seconds": self._knots, "gains_db": gains},
            {
                "type": "tone",
                "curve": [list(each) for each in zip(settings.tone_db, levels, strict=True)],
            },
            {"type": "predelay", "delay_ms": predelay} if predelay else None,
        ]
        return [step for step in steps if step]

    def misses(self, got: Profile) -> Samples:
        misses = [abs(got.onset_seconds - self._onset) / 0.005]
        for hz, wanted in self._figures.items():
            if not JUDGED_HZ[0] <= hz <= JUDGED_HZ[1]:
                continue
            for name in ("t30_seconds", "edt_seconds", "c80_db"):
                first, second = getattr(wanted, name), getattr(got.figures[hz], name)
                if first is not None and second is None:
                    misses.append(2)
                elif first is not None:
                    misses.append(abs(second - first) / (1 if name == "c80_db" else 0.05 * first))
        tone = [db - got.tone_db[hz] for hz, db in self._clean.tone_db.items() if 100 <= hz <= 1e4]
        return np.array([*misses, np.std(tone) / 1.5])

    def corrected(self, settings: _Settings, got: Profile, number: int) -> _Settings:
        settling = number < _SETTLING_ROUNDS
        relief: dict[int, Samples] = {}
        for hz, gains in settings.relief_db.items():
            better = self._contours[hz].corrected(gains, got.powers[hz], got.figures[hz])
            relief[hz] = gains + (1 if settling else 0.7) * (better - gains)
        late_ms = 1000 * (self._onset - got.onset_seconds)
        predelay = float(np.clip(settings.predelay_ms + late_ms, 0, 10_000))
        settings = replace(settings, relief_db=relief, predelay_ms=predelay)
        if not settling:
            return settings
        wanted = self._clean
        return replace(
            settings,
            tone_db={
                hz: db + 0.9 * (wanted.tone_db[hz] - got.tone_db[hz])
                for hz, db in settings.tone_db.items()
            },
            widths={
                hz: min(each * (wanted.side_over_mid[hz] / (got.side_over_mid[hz] or 1)) ** 0.8, 2)
                for hz, each in settings.widths.items()
            },
        )

    def _reflections(self) -> Table | None:
        step: Table = {}
        # The step's room is all but diffuse a little before its own mixing time.
        size = ((self._mixing or 0.1) / 0.9 - mixing_seconds(0)) / (
            mixing_seconds(1) - mixing_seconds(0)
        )
        if size > 1:
            step["size_metres"] = float(f"{min(size, 60):.2g}")
        if self._taps:
            step["taps"] = self._taps
        return {"type": "reflections"} | step if step else None
