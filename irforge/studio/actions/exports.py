"""The ways out: the IR, wet audio, a pack, and a copy that follows the work."""

import io
import zipfile
from dataclasses import replace
from pathlib import Path

from irforge.audition.mixing import listening_convolver
from irforge.audition.sources import open_source
from irforge.audition.to_file import audition_to_file
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.dsp.sources import SOURCES
from irforge.exporting.export import export
from irforge.exporting.targets import find_target
from irforge.files.paths import distinct, is_file, safe_name
from irforge.files.safety import make_folder
from irforge.files.writing import encoding_for
from irforge.packs.members import Job
from irforge.packs.packing import make_pack
from irforge.packs.variations import Plan
from irforge.recipe import editing
from irforge.rendering.hashing import recipe_hash
from irforge.rendering.render import resources_for
from irforge.studio.messages import Binary, Request
from irforge.studio.roaming import roaming_ranges
from irforge.studio.session import Session

__all__ = ["download", "pack", "process", "publish"]

_PUBLISHED = "irforge-studio"


def download(session: Session, request: Request) -> Binary:
    stem = safe_name(request.name + f"-{request.target}" * bool(request.target))
    ir = _rendered(session, request)
    with session.workspace.scratch() as folder:
        if ir.recipe:  # Its paths stay as they would be in a file rendered beside the recipe.
            ir = replace(ir, recipe=replace(ir.recipe.moved_to(ir.recipe.folder), folder=folder))
        _write(ir, request, folder, stem)
        return _parcel(folder, stem)


def publish(session: Session, request: Request) -> Table:
    """Writes the IR where `--export-to` says, always under a name that is plainly its own."""
    if session.export_folder is None:
        raise IrforgeError("The studio was started with no --export-to.")
    ir = _rendered(session, request)
    make_folder(session.export_folder)
    return {"files": _write(ir, request, session.export_folder, _PUBLISHED)}


def process(session: Session, request: Request) -> Binary:
    """Each upload through the IR. One that cannot be read does not stop the rest."""
    convolver = listening_convolver(_rendered(session, request), request.mix)
    stems = distinct(safe_name(f"{Path(each).stem}-{request.name}") for each in request.uploads)
    faults = []
    with session.workspace.scratch() as folder:
        for name, stem in zip(request.uploads, stems, strict=True):
            path = folder / f"{stem}.wav"
            try:
                source = name if name in SOURCES else str(session.workspace.own(name))
                with open_source(source) as stream:
                    encoding = encoding_for(path, request.bits, 24)
                    audition_to_file(convolver, stream, name, path, encoding)
            except IrforgeError as error:
                faults.append(str(error))
        if len(faults) == len(request.uploads):
            raise IrforgeError(" ".join(faults) or "Choose some audio to process.")
        for fault in faults:
            notices.warn(fault)
        return _parcel(folder, safe_name(f"{request.name}-wet"))


def pack(session: Session, request: Request) -> Binary:
    stem = safe_name(request.name)
    text = replace(session.text(request), name=f"{stem}.toml")
    ranges = text.recipe().vary or roaming_ranges(text, session.render(request))
    tables = text.tables() | {"vary": {key: each.table() for key, each in ranges.items()}}
    text = replace(text, text=editing.with_tables(text, tables))
    members = Plan(request.count, None, {}, (), _overrides(request), 0).members([text])
    # A pack's own rendering may open any file, so each member is held to the studio's first.
    resources = resources_for(text.folder, trust=session.trust, allowed=session.workspace.allows)
    for member in members:
        recipe_hash(text.recipe(member.overrides), resources)
    rate = request.sample_rate and limits.check_rate(request.sample_rate)
    with session.workspace.scratch() as folder:
        jobs = [Job(each, folder, rate, request.bits or 24, session.trust) for each in members]
        made = make_pack(jobs, folder, workers=1, force=True)
        if made.dropped:
            notices.warn(f"It has {len(made.kept)} of {len(jobs)} IRs. Its page says why.")
        return _parcel(folder, f"{stem}-pack")


def _overrides(request: Request) -> Table:
    return {"channels": request.layout} if request.layout else {}


def _rendered(session: Session, request: Request) -> IR:
    rate = None if request.target else request.sample_rate
    return session.renderer.render(session.text(request), _overrides(request), rate)


def _write(ir: IR, request: Request, folder: Path, stem: str) -> list[Path]:
    if not request.target:
        return [ir.write(folder / f"{stem}.wav", bits=request.bits)]
    target = find_target(request.target)
    return [each.file for each in export(ir, target, folder / f"{stem}{target.suffix}")]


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
