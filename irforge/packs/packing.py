"""`pack`: many IRs on every core, with the duds dropped, carrying on from any earlier run."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.folders import PACK_PREVIEWS
from irforge.files.safety import clear_drafts, disk_faults, drafts_of, make_folder, write_text
from irforge.files.writing import claim_name
from irforge.packs.members import Job, Record
from irforge.reports.pages import is_page_of_ours, render_page
from irforge.runtime.workers import in_processes

_DUPLICATE = 0.9995  # A null of -30 dB.


@dataclass(frozen=True)
class Pack:
    index: Path
    kept: list[Table]
    dropped: list[Table]
    reused: int


def make_pack(jobs: Sequence[Job], folder: Path, *, workers: int | None, force: bool) -> Pack:
    index = folder / "index.html"
    for job in jobs:
        make_folder(job.files[0].parent)
        claim_name(job.files[0], "render", force=force)
    if index.exists() and not (force or is_page_of_ours(index)):
        raise IrforgeError(f"{index} is not irforge's. Choose another folder, or add --force.")
    for job in jobs:
        make_folder(job.record_file.parent)
    targets = [path for job in jobs for path in job.targets]
    pack_id, earlier_drafts = os.urandom(4).hex(), drafts_of(targets)
    records = {job.member.name: record for job in jobs if (record := job.earlier_record())}
    reused, todo = len(records), [job for job in jobs if job.member.name not in records]
    try:
        with (
            notices.progress("Packing", len(todo)) as advance,
            closing(in_processes(partial(Job.run, pack_id=pack_id), todo, workers)) as results,
        ):
            for job, record in zip(todo, results, strict=True):
                records[job.member.name] = record
                advance(1)
    finally:
        clear_drafts(draft for draft in drafts_of(targets) if pack_id in draft.name)
    # A draft that has outlasted this run's making of the same file is from one that was killed.
    clear_drafts(earlier_drafts & drafts_of(path for job in todo for path in job.targets))
    with disk_faults(folder):
        kept, dropped = _sorted_out(jobs, records)
    keys = {name: record.key for name, record in records.items()}
    listing = {"members": kept, "dropped": dropped, "previews": PACK_PREVIEWS, "keys": keys}
    write_text(index, render_page("pack.html", title=_title(jobs), **listing))
    return Pack(index, kept, dropped, reused)


def _title(jobs: Sequence[Job]) -> str:
    stems = list(dict.fromkeys(job.member.text.stem for job in jobs))
    return ", ".join(stems[:4]) + " and more" * (len(stems) > 4)


def _sorted_out(jobs: Sequence[Job], records: dict[str, Record]) -> tuple[list[Table], list[Table]]:
    """In the pack's order, so that which of two twins stays does not depend on which came first."""
    kept: list[Table] = []
    kept_jobs: list[Job] = []
    dropped: list[Table] = []
    sketches = np.zeros((len(jobs), max(len(record.sketch) for record in records.values())))
    for job in jobs:
        name, record = job.member.name, records[job.member.name]
        reason = record.dropped
        if kept and not reason:
            alike = sketches[: len(kept)] @ record.sketch
            twins = (
                kept_jobs[n] for n in np.argsort(-alike, kind="stable") if alike[n] > _DUPLICATE
            )
            if twin := next((each for each in twins if _play_alike(each, job)), None):
                reason = f"It is all but the same as {twin.member.name}."
        if reason:
            dropped.append({"name": name, "settings": job.member.varied, "reason": reason})
            for file in job.files:
                file.unlink(missing_ok=True)
            continue
        sketches[len(kept)] = record.sketch
        kept_jobs.append(job)
        kept.append(
            {"name": name, "file": job.files[0], "settings": job.member.varied} | record.figures
        )
        for warning in record.warnings:
            notices.warn(f"{name}: {warning}")
    return kept, dropped


def _play_alike(one: Job, other: Job) -> bool:
    return replace(one.playback, seed=0) == replace(other.playback, seed=0)
