"""The sound in hand as files in some format: for a download, or for a DAW to follow."""

from dataclasses import dataclass, replace
from pathlib import Path

from irforge.core import limits
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.layouts import ROUTINGS
from irforge.core.names import choose
from irforge.core.quantities import signed
from irforge.dsp.levels import gain_to_db
from irforge.exporting.export import export
from irforge.exporting.targets import find_target
from irforge.files.writing import write_audio
from irforge.recipe.loading import RecipeText
from irforge.studio.session import Session
from irforge.studio.work.model import Format

_AUDIBLE_DB = 0.05


@dataclass(frozen=True)
class Files:
    paths: list[Path]
    note: str  # What the format did to the IR, and what its loader needs.


def check_format(chosen: Format) -> Format:
    if chosen.target:
        find_target(chosen.target)
    if chosen.layout:
        choose(chosen.layout, ROUTINGS, "layout")
    if chosen.sample_rate is not None:
        limits.check_rate(chosen.sample_rate)
    return chosen


def overrides_for(chosen: Format) -> Table:
    return {"channels": chosen.layout} if chosen.layout else {}


def render_in(session: Session, text: RecipeText, chosen: Format) -> IR:
    rate = None if chosen.target else chosen.sample_rate
    return session.renderer.render(text, overrides_for(chosen), rate)


def write_in(ir: IR, chosen: Format, folder: Path, stem: str) -> Files:
    if not chosen.target:
        written = write_audio(ir, folder / f"{stem}.wav", bits=chosen.bits)
        # One that was lowered to fit has had its warning.
        return Files([written.file], _of_gain(gain_to_db(written.gain)) * (written.bits == 16))
    target = find_target(chosen.target)
    if target.takes_any_rate:
        target = replace(target, sample_rate=chosen.sample_rate or target.sample_rate)
    exports = export(ir, target, folder / f"{stem}{target.suffix}")
    note = f"{_of_gain(exports[0].gain_db)} {target.advice}".strip()
    return Files([each.file for each in exports], note)


def _of_gain(gain_db: float) -> str:
    if abs(gain_db) < _AUDIBLE_DB:
        return ""
    return f"It has {signed(gain_db)} dB of gain, to make the most of its bits."
