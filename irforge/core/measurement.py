"""What a captured IR knows of how far it can be trusted."""

from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["linear", "nonlinear", "time-varying", "noisy", "unreliable", "unchecked"]


@dataclass(frozen=True)
class Likeness:
    """How far other audio through one thing is from that through another, as a listener hears it.

    The decay and tone are mean differences over the octaves. A chorus has no decay.
    """

    decay_percent: float | None
    tone_db: float
    loudness_db: float


@dataclass(frozen=True)
class Origin:
    """The plugin that was captured, with each of its parameters as it showed them."""

    plugin: str
    version: str = ""
    maker: str = ""
    parameters: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """How far a captured IR can be trusted. A figure that does not apply is None, or empty.

    Attributes:
        method: "impulse", "sweep", "mls", or "material" for any other sound.
        verdict: "linear", "nonlinear", "time-varying", "noisy", "unreliable" where the take is
            spoilt or the IR does not explain it, or "unchecked" where nothing looks wrong but no
            other audio was tried.
        latency_samples: The peak, counted from the start of what was played.
        onset_samples: The onset, as `analyze` finds it, on that same count.
        start_samples: Where the IR's first frame lies on that same count.
        peak_to_noise_db: The IR's peak over its noise.
        drift_ppm: How much longer the recording ran than the played file. It is corrected.
        suspected_drift_ppm: Drift that the take suggests and that was not corrected, to be passed
            as `drift`.
        null_db: The IR against the real thing on other audio: the residual's relative energy.
        level_null_db: The real thing against itself, played more quietly.
        offset_null_db: The real thing against itself, played later.
        harmonics_db: For an exponential sweep, orders 2 to 5 against the fundamental.
        reported_latency_samples: What a plugin tells its host. It is already removed.
        headroom_db: Full scale over the recording's peak.
        agreement_db: The worst null between repeats.
        uncovered_hz: For other material, the ranges that stood under 10 dB above the noise.
        explained_share: The part of a recording's energy that the IR accounts for, from 0 to 1.
        explainable_share: The most that the recording's noise allows for that.
        held_out_db: The IR's null on a part of the recording that it was not made from: its
            markers, or the end of the playing.
        channel: With three or more microphones, the recorded channel, counted from 1.
        dry_share: For a plugin, the part of the IR's energy that is dry signal, from 0 to 1.
        likeness: For a time-varying plugin, other audio through the IR against that through the
            plugin: `decay_percent`, `tone_db` and `loudness_db`.
        own_likeness: The same, for the plugin against itself a moment later.
        origin: For a plugin: its `plugin` name, `version`, `maker` and `parameters`.
        advice: What to try for a better capture.

    >>> (room,) = deconvolve("sweep.wav", "take.wav")
    >>> room.measurement.method
    'sweep'
    """

    method: str
    verdict: Verdict = "unchecked"
    latency_samples: int
    onset_samples: int | None = None
    start_samples: int = 0
    peak_to_noise_db: float | None = None
    drift_ppm: float | None = None
    suspected_drift_ppm: float | None = None
    null_db: float | None = None
    level_null_db: float | None = None
    offset_null_db: float | None = None
    harmonics_db: dict[int, float] = field(default_factory=dict)
    reported_latency_samples: int | None = None
    headroom_db: float | None = None
    agreement_db: float | None = None
    uncovered_hz: tuple[tuple[int, int], ...] = ()
    explained_share: float | None = None
    explainable_share: float | None = None
    held_out_db: float | None = None
    channel: int | None = None
    dry_share: float | None = None
    likeness: Likeness | None = None
    own_likeness: Likeness | None = None
    origin: Origin | None = None
    advice: str = ""
