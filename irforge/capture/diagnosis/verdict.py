"""The verdict on a capture. The evidence is gathered elsewhere, and weighed only here."""

from dataclasses import dataclass

from irforge.core.measurement import Verdict
from irforge.core.options import option

_NOISY_DB = 50.0  # Peak to noise. Under this, the noise is heard in the tail.
_DISTORTED_DB = -30.0  # A harmonic against the fundamental: 3%.
_DISTORTED_SHARE = 0.01  # Of the take's energy, in harmonics.
_DISAGREE_DB = -20.0  # The null between repeats that moving air alone leaves.
_LEVEL_DOMINATES_DB = 10.0  # Distortion also spoils the later null, but by this much less.
_NOISE_REACH_DB = 30.0  # How far dividing can raise noise, where the test signal is weak.


@dataclass(frozen=True)
class TakeEvidence:
    """What a recording shows by itself. `noise_db` is the null that its noise would leave."""

    is_spoilt: bool
    is_cut_short: bool
    peak_to_noise_db: float
    noise_db: float
    harmonic_db: float
    harmonic_share: float
    agreement_db: float | None


@dataclass(frozen=True)
class NullEvidence:
    """Other audio through the gear, nulled against the IR, a quieter run and a later run.

    `linear_db` is the null that passes for this kind of gear. The two for noise are the nulls that
    it alone would leave, at the full level and at the quieter one.
    """

    null_db: float
    level_null_db: float
    offset_null_db: float
    linear_db: float
    noise_db: float
    quiet_noise_db: float
    is_cut_short: bool
    is_trimmed: bool = False  # As a recording's is, which may itself spoil the null.


def is_distorted(harmonic_db: float, harmonic_share: float) -> bool:
    return harmonic_db > _DISTORTED_DB or harmonic_share > _DISTORTED_SHARE


def verdict_on_take(take: TakeEvidence) -> Verdict:
    """At best "unchecked": a take holds no other audio to prove the IR on."""
    if take.is_spoilt:
        return "unreliable"
    # A cut tail and harmonics both read as noise.
    is_noise_known = not take.is_cut_short and take.harmonic_share < _DISTORTED_SHARE
    if is_noise_known and take.peak_to_noise_db < _NOISY_DB:
        return "noisy"
    if is_distorted(take.harmonic_db, take.harmonic_share):
        return "nonlinear"
    if take.agreement_db and take.agreement_db > max(_DISAGREE_DB, take.noise_db):
        return "time-varying"
    return "unchecked"


def verdict_on_nulls(nulls: NullEvidence) -> Verdict:
    varies = nulls.offset_null_db > max(nulls.linear_db, nulls.noise_db)
    bends = nulls.level_null_db > max(nulls.linear_db, nulls.quiet_noise_db)
    if varies and (not bends or nulls.offset_null_db > nulls.level_null_db - _LEVEL_DOMINATES_DB):
        return "time-varying"
    if not bends and nulls.null_db <= nulls.linear_db:
        return "linear"
    if not bends and nulls.noise_db > nulls.linear_db - _NOISE_REACH_DB:
        return "noisy"
    return "unchecked" if nulls.is_cut_short or (nulls.is_trimmed and not bends) else "nonlinear"


def advice_for(verdict: Verdict) -> str:
    level = option("--level")
    return {
        "nonlinear": (
            f"Its response depends on level. Try a lower {level}, "
            "or turn its drive or dynamics off."
        ),
        "time-varying": (
            "It changes over time, and the IR is one moment of that. Try any modulation off."
        ),
        "noisy": (
            f"Noise limits it. Try a higher {level}, a longer sweep, or any hiss or hum turned off."
        ),
    }.get(verdict, "")
