"""A recipe with the decay, clarity, direct sound and width that speech tells of its room."""

from dataclasses import dataclass

import numpy as np

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.document import RecipeDocument, Table
from irforge.dsp.levels import power_to_db
from irforge.matching.profile import Profile
from irforge.matching.rounds import Base, closest_steps, decay_value, gain_values
from irforge.matching.starting import starting_tables
from irforge.matching.voice_tone import VoiceTone
from irforge.recipe.loading import RecipeText
from irforge.speech.estimate import DRY_DB, RoomEstimate
from irforge.speech.figures import IS_MIDDLE, room_figures, share_of
from irforge.speech.hearing import Hearing
from irforge.speech.part import Part
from irforge.speech.survey import LongTermSpectrum
from irforge.speech.traces import OCTAVES_HZ

_ROUNDS = 5
# Speech tells nothing above 4 kHz, so from there the recipe goes on as measured rooms do.
_AIR = {8000: 0.4, 16_000: 1.2}  # Added to the inverse of the decay time, per second.
_TREBLE_EARLY_DB = -4
_EARLY_SECONDS = 0.06  # Relief fades out over this time, and so sets the clarity.
_EARLY_DB = (-15, 30)
_OVERSHOOT = 1.3  # Relief fades, so the early sound gains less than it starts with.
_DECAY_CHANGE = (0.8, 1.5)  # How far a step's time may lie from the T30 that it is to give.
_TAP_DB = (-30, 40)
_WIDEST = 1.5  # Spaced microphones seem wider than any room is.


@dataclass(frozen=True)
class _Settings:
    """The arrays go by `OCTAVES_HZ`."""

    t60_seconds: Samples
    early_db: Samples
    tap_db: float
    widths: dict[int, float]
    tone_db: Samples


def match_speech(
    take: Hearing,
    dry: LongTermSpectrum | None,
    start: RecipeText,
    *,
    trust: bool,
) -> tuple[RecipeDocument, IR]:
    """With the spectrum of a `dry` line, the recipe also gives that voice the take's tone."""
    room = take.estimate
    is_stereo = any(round(each, 2) for each in take.side_over_mid.values())
    longest = 1.1 * max(band.t30_seconds for band in room.bands)
    layout = "stereo" if is_stereo else "mono"
    tables = starting_tables(start, take.sample_rate, layout, room.mid_t30_seconds, longest)
    tables["description"] = describe(room, "speech", Part())
    tables["playback"] = tables.get("playback", {}) | {"mix": 1}
    base = Base(tables, start, trust)
    is_mono = base.channels == "mono"
    if is_stereo and is_mono:
        notices.warn(f"{start.name} is mono, so it cannot have the take's width.")
    widths = {} if is_mono else take.side_over_mid if is_stereo else {1000: 0.0}
    goal = _Goal(room, widths, VoiceTone(take.spectrum, dry) if dry else None)
    steps, is_poor = closest_steps(goal, base, _ROUNDS, limits.HIGHEST_RATE)
    if is_poor and room.c50_db < DRY_DB:  # A dry take has no decay to miss, and has been told so.
        advice = "" if start.name == "lorenz" else " Try it with no recipe to start from."
        notices.warn(f"In some octaves, the recipe falls outside the estimate's ranges.{advice}")
    return base.render(steps)


def describe(room: RoomEstimate, name: str, part: Part) -> str:
    """A recipe's description, which says how sure it is."""
    low, high = room.t30_range_seconds
    source = ", ".join([name, *part.words])
    return f"Matched to {source}: an estimate of its room, whose decay is {low:.2f} to {high:.2f} s"


class _Goal:
    def __init__(self, room: RoomEstimate, widths: dict[int, float], tone: VoiceTone | None):
        self._room, self._tone = room, tone
        self._widths = {hz: min(each, 1) for hz, each in widths.items()}
        self._t30s = np.array([band.t30_seconds for band in room.bands])
        self._late = share_of(-np.array([band.c50_db for band in room.bands]))

    @property
    def steady_steps(self) -> int:
        return 0

    def first_settings(self) -> _Settings:
        direct, late_in_a_slope = self._room.direct_share, 10 ** (-6 * 0.05 / self._t30s)
        early_db = _OVERSHOOT * (_early_db(self._late, direct) - _early_db(late_in_a_slope, 0))
        return _Settings(
            t60_seconds=self._t30s,
            early_db=early_db.clip(*_EARLY_DB),
            tap_db=float(_odds_db(direct).clip(*_TAP_DB)),
            widths={hz: min(each / (1 - direct) ** 0.5, 1) for hz, each in self._widths.items()},
            tone_db=self._tone.first_gains_db() if self._tone else np.zeros(0),
        )

    def steps(self, settings: _Settings) -> list[Table]:
        times = dict(zip(OCTAVES_HZ, settings.t60_seconds, strict=True))
        times |= {hz: 1 / (1 / times[OCTAVES_HZ[-1]] + air) for hz, air in _AIR.items()}
        early_db = [*settings.early_db, settings.early_db[-1] + _TREBLE_EARLY_DB]
        early = zip((*OCTAVES_HZ, min(_AIR)), gain_values(early_db), strict=True)
        widths = {str(hz): round(each, 2) for hz, each in settings.widths.items()}
        tap = [0, *gain_values([settings.tap_db])]
        curve = {"curve": self._tone.curve(settings.tone_db)} if self._tone else {}
        steps: list[Table | None] = [
            {"type": "decay", "t60_seconds": {str(hz): decay_value(t) for hz, t in times.items()}},
            {"type": "tone", "flatten": 1},
            {
                "type": "relief",
                "times_seconds": [0, _EARLY_SECONDS],
                "gains_db": {str(hz): [gain, 0] for hz, gain in early},
            },
            {"type": "reflections", "taps": [tap]},
            {"type": "width", "amount": widths if any(widths.values()) else 0} if widths else None,
            {"type": "tone", "flatten": 1} | curve,
        ]
        return [step for step in steps if step]

    def misses(self, got: Profile) -> Samples:
        """A sixth of a figure's range counts as just noticeable: closer would be no truer."""
        t30s, late, _ = _figures(got)
        ranges = np.array(
            [(each.t30_range_seconds, each.c50_range_db) for each in self._room.bands]
        )
        apart = np.transpose([t30s - self._t30s, _blur(_odds_db(late) - _odds_db(self._late))])
        misses = np.nan_to_num(6 * np.abs(apart) / np.ptp(ranges, axis=2), nan=2)
        return np.append(misses, self._tone.misses_db(got) if self._tone else [])

    def corrected(self, settings: _Settings, got: Profile, number: int) -> _Settings:
        t30s, late, direct = _figures(got)
        change = settings.t60_seconds / np.where(np.isnan(t30s), self._t30s, t30s)
        wanted = self._room.direct_share
        lacking_db = _early_db(self._late, wanted) - _early_db(late, direct)
        early_db = settings.early_db + _OVERSHOOT * _blur(lacking_db)
        return _Settings(
            t60_seconds=self._t30s * change.clip(*_DECAY_CHANGE),
            early_db=early_db.clip(*_EARLY_DB),
            tap_db=float(np.clip(settings.tap_db + _odds_db(wanted) - _odds_db(direct), *_TAP_DB)),
            widths={
                hz: min(each * self._widths[hz] / (got.side_over_mid.get(hz) or 1), _WIDEST)
                for hz, each in settings.widths.items()
            },
            tone_db=self._tone.corrected(settings.tone_db, got) if self._tone else settings.tone_db,
        )


def _figures(got: Profile) -> tuple[Samples, Samples, float]:
    """By octave, its T30 and the share of its energy after 50 ms. And the direct sound's share."""
    found = room_figures(got.powers, got.figures)
    t30s = np.exp([found[f"log_t30_{hz}"] for hz in OCTAVES_HZ])
    clarity = np.array([found[f"c50_db_{hz}"] for hz in OCTAVES_HZ])
    late = np.nan_to_num(share_of(-clarity))  # With no clarity, nothing comes late.
    return t30s, late, float(share_of(found["direct_db"]))


def _early_db(late: Samples, direct: float) -> Samples:
    """The reflections of the first 50 ms against the later ones, from shares of all the energy."""
    return -_odds_db(np.minimum(late / (1 - direct), 0.95))


def _blur(by_octave: Samples) -> Samples:
    """One octave's clarity is partly the luck of its noise, and to chase that leaves a ripple.

    The middle two keep their mean, which is the figure that is stated.
    """
    blurred = np.convolve(np.pad(by_octave, 1, "edge"), [0.25, 0.5, 0.25], "valid")
    blurred[IS_MIDDLE] += (by_octave - blurred)[IS_MIDDLE].mean()
    return blurred


def _odds_db(share: Samples | float) -> Samples:
    """A share of the energy, against the rest."""
    share = np.clip(share, 1e-4, 1 - 1e-4)
    return power_to_db(share / (1 - share))
