"""What a captured IR knows of how far it can be trusted."""

from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["linear", "nonlinear", "time-varying", "noisy", "unchecked"]


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """The fields are the keys of a capture's `--json`, which docs/verdicts.md defines."""

    method: str
    verdict: Verdict = "unchecked"
    latency_samples: int
    start_samples: int = 0
    peak_to_noise_db: float | None = None
    drift_ppm: float | None = None
    null_db: float | None = None
    level_null_db: float | None = None
    offset_null_db: float | None = None
    harmonics_db: dict[int, float] = field(default_factory=dict)
    reported_latency_samples: int | None = None
    headroom_db: float | None = None
    agreement_db: float | None = None
    uncovered_hz: tuple[tuple[int, int], ...] = ()
    advice: str = ""
