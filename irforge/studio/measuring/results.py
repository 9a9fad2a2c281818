"""A measured IR as one of the studio's files, with its verdict in plain words."""

from dataclasses import replace

from irforge.analysis.analysis import DecayMeter
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.measurement import Measurement, Verdict
from irforge.core.quantities import duration
from irforge.reports.pages import data_url
from irforge.reports.thumbnails import thumbnail
from irforge.studio.dropped import store_audio
from irforge.studio.session import Session
from irforge.studio.work.model import Reference

_WORDS: dict[Verdict, str] = {
    "linear": "Good. Other audio through the IR sounds as it does through the real thing.",
    "unchecked": "Good. The IR accounts for what was recorded.",
    "noisy": "Usable, but its noise may be heard in the tail.",
    "nonlinear": "Something distorted, and an IR holds only the clean part.",
    "time-varying": "It changed while it was measured, and an IR holds one moment.",
    "unreliable": "Spoilt. Measure it again.",
}


def kept_result(session: Session, ir: IR, name: str, *, has_warnings: bool) -> Table:
    """It joins the earlier references, so that it can be found whatever is done next."""
    found = ir.measurement
    assert found
    upload = store_audio(session, ir, f"{name}-mic-{found.channel}" if found.channel else name)

    session.store.change(
        lambda work: replace(work.with_reference(Reference(upload)), reference=work.reference)
    )
    has_warnings = has_warnings or bool(found.advice)
    is_sound = found.verdict in ("linear", "unchecked")
    return {
        "upload": upload,
        "verdict": found.verdict,
        "is_good": is_sound and not has_warnings,
        "words": "Usable, but read what is said below."
        if is_sound and has_warnings
        else _WORDS[found.verdict],
        "advice": found.advice,
        "facts": _facts(ir, found),
        "image": data_url("image/png", thumbnail(ir)),
    }


def _facts(ir: IR, found: Measurement) -> list[str]:
    with notices.holding_warnings():
        decay = DecayMeter(ir).mid_t30_seconds()
    facts = [f"{ir.layout}, {duration(ir.seconds)} long"]
    if decay:
        facts.append(f"decay {duration(decay)}")
    if found.peak_to_noise_db is not None:
        facts.append(f"noise {found.peak_to_noise_db:.0f} dB down")
    if found.null_db is not None:
        facts.append(f"nulls to {found.null_db:.0f} dB on other audio")
    if found.drift_ppm and abs(found.drift_ppm) >= 1:
        facts.append(f"{found.drift_ppm:.0f} ppm of clock drift was undone")
    return facts
