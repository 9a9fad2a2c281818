"""The ways out: the IR, wet audio and a pack."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pydantic import Field

from irforge.audition.to_file import audition_to_file
from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import Bits
from irforge.core.errors import IrforgeError
from irforge.files.paths import distinct, is_file, safe_name
from irforge.files.writing import encoding_for
from irforge.packs.members import Job
from irforge.packs.packing import make_pack
from irforge.packs.roaming import roaming_ranges
from irforge.packs.variations import USUAL_COUNT, Plan
from irforge.recipe import editing
from irforge.rendering.hashing import recipe_hash
from irforge.rendering.render import resources_for
from irforge.studio.actions.sounds import playback_in_words
from irforge.studio.formats import check_format, overrides_for, render_in, write_in
from irforge.studio.messages import Binary, Name, Request, Sound
from irforge.studio.session import Session
from irforge.studio.work.model import Format, Mix, Reference, Work

__all__ = ["download", "pack", "process", "set_format"]

MOST_PACK_IRS = 64


class SetFormat(Request):
    """Only the fields that are given change."""

    of: Literal["export_format", "daw_format"]
    target: str = ""
    layout: str = ""
    sample_rate: int | None = None
    bits: Bits | None = None


def set_format(session: Session, request: SetFormat) -> None:
    if request.of == "daw_format" and request.target:
        raise IrforgeError("The DAW's file is always one WAV. Choose its layout, rate or depth.")
    fields = request.model_dump(exclude={"of"}, exclude_unset=True)

    def change(work: Work) -> Work:
        chosen = check_format(replace(getattr(work, request.of), **fields))
        if request.of == "daw_format":
            return replace(work, daw_format=chosen)
        return replace(work, export_format=chosen)

    session.store.change(change)


class Download(Sound):
    name: str
    format: Format = Format()


def download(session: Session, request: Download) -> Binary:
    target = request.format.target
    stem = safe_name(request.name + f"-{target}" * bool(target))
    ir = render_in(session, session.text(request), request.format)
    with session.workspace.scratch() as folder:
        if ir.recipe:  # Its paths stay as they would be in a file rendered beside the recipe.
            ir = replace(ir, recipe=replace(ir.recipe.moved_to(ir.recipe.folder), folder=folder))
        note = write_in(ir, request.format, folder, stem).note
        parcel = _parcel(folder, stem)
    if names := ", ".join(playback_in_words(ir)):
        note = f"{note or ''} No convolver will play its playback ({names}).".strip()
    return replace(parcel, facts=parcel.facts | {"note": note})


class Process(Sound):
    name: str
    sources: list[Name]  # Built-in sounds and uploads.
    reference: Reference | None = None  # In place of the recipe, if that is what is heard.
    mix: Mix | None = None
    bits: Bits | None = None


def process(session: Session, request: Process) -> Binary:
    """Audio as the page plays it, whatever format the IR is exported in."""
    heard = request.reference
    ir = session.ir_of(heard) if heard else session.render(request)
    headphones = session.store.work.headphones
    if ir.routing.is_immersive:
        how = "rendered for headphones" if headphones else "folded down to stereo"
        notices.warn(f"The {ir.layout} reverb was {how}, as it is heard here.")
    convolver = session.player(ir, request.mix, in_stereo=True)
    name = Path(heard.upload).stem if heard else request.name
    return wet_files(session, convolver, request.sources, name, request.bits)


def wet_files(
    session: Session, convolver: Convolver, sources: Sequence[str], name: str, bits: Bits | None
) -> Binary:
    """One that cannot be read does not stop the rest."""
    stems = distinct(safe_name(f"{Path(each).stem}-{name}") for each in sources)
    faults = []
    with session.workspace.scratch() as folder:
        for source, stem in zip(sources, stems, strict=True):
            path = folder / f"{stem}.wav"
            try:
                with session.open_audio(source) as stream:
                    audition_to_file(convolver, stream, source, path, encoding_for(path, bits, 24))
            except IrforgeError as error:
                faults.append(str(error) if source in str(error) else f"{source}: {error}")
        if len(faults) == len(sources):
            raise IrforgeError(" ".join(faults) or "Choose some audio to process.")
        for fault in faults:
            notices.warn(fault)
        return _parcel(folder, safe_name(f"{name}-wet"))


class Pack(Download):
    count: int = Field(USUAL_COUNT, ge=1, le=MOST_PACK_IRS)


def pack(session: Session, request: Pack) -> Binary:
    stem, chosen = safe_name(request.name), check_format(request.format)
    if chosen.target:
        notices.warn(f'A pack is of plain WAVs: "For" ({chosen.target}) is for one IR.')
    text = replace(session.text(request), name=f"{stem}.toml")
    ranges = text.recipe().vary or roaming_ranges(text, session.render(request))
    tables = text.tables() | {"vary": {key: each.table() for key, each in ranges.items()}}
    text = replace(text, text=editing.with_tables(text, tables))
    members = Plan(request.count, None, {}, (), overrides_for(chosen), 0).members([text])
    # A pack's own rendering may open any file, so each member is held to the studio's first.
    resources = resources_for(text.folder, trust=session.trust, allowed=session.workspace.allows)
    for member in members:
        recipe_hash(text.recipe(member.overrides), resources)
    with session.workspace.scratch() as folder:
        encoding = chosen.sample_rate, chosen.bits or 24
        jobs = [Job(each, folder, *encoding, session.trust) for each in members]
        made = make_pack(jobs, folder, workers=1, force=True)
        if made.dropped:
            notices.warn(f"It has {len(made.kept)} of {len(jobs)} IRs. Its page says why.")
        return _parcel(folder, f"{stem}-pack")


def _parcel(folder: Path, stem: str) -> Binary:
    """The one file in the folder, or a zip of them all."""
    files = sorted(path for path in folder.rglob("*") if is_file(path))
    if len(files) == 1:
        return Binary({"name": files[0].name}, files[0].read_bytes())
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for path in files:
            zipped.write(path, path.relative_to(folder))
    return Binary({"name": f"{stem}.zip"}, archive.getvalue())
