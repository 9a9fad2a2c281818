"""`pack`: many IRs on every core, with the duds dropped, carrying on from any earlier run."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.files.safety import check_writable, clear_drafts, disk_faults, make_folder, write_text
from irforge.files.writing import claim_default_name
from irforge.library.members import PREVIEWS, Job, Record
from irforge.reports.pages import is_page_of_ours, render_page

_DUPLICATE = 0.9995  # A null of -30 dB.


@dataclass(frozen=True)
class Pack:
    index: Path
    kept: list[Table]
    dropped: list[Table]
    reused: int


def make_pack(jobs: Sequence[Job], folder: Path, *, workers: int | None, force: bool) -> Pack:
    index = folder / "index.html"
    make_folder(folder)
    for job in jobs:
        check_writable(job.files[0])
        claim_default_name(job.files[0], "render", force=force)
    if index.exists() and not (force or is_page_of_ours(index)):
        raise IrforgeError(f"{index} is not irforge's. Choose another folder, or add --force.")
    make_folder(folder / PREVIEWS)
    records = {job.member.name: record for job in jobs if (record := job.earlier_record())}
    reused, todo = len(records), [job for job in jobs if job.member.name not in records]
    try:
        with (
            notices.progress("Packing", len(todo)) as advance,
            closing(_results(todo, workers or _cores())) as results,
        ):
            for job, record in results:
                records[job.member.name] = record
                advance(1)
    finally:
        clear_drafts(folder, folder / PREVIEWS)
    with disk_faults(folder):
        kept, dropped = _sorted_out(jobs, records)
    write_text(
        index,
        render_page(
            "pack.html", title=_title(jobs), members=kept, dropped=dropped, previews=PREVIEWS
        ),
    )
    return Pack(index, kept, dropped, reused)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _title(jobs: Sequence[Job]) -> str:
    stems = list(dict.fromkeys(job.member.text.stem for job in jobs))
    return ", ".join(stems[:4]) + " and more" * (len(stems) > 4)


def _results(jobs: Sequence[Job], workers: int) -> Generator[tuple[Job, Record], None, None]:
    if min(workers, len(jobs)) <= 1:
        yield from ((job, job.run()) for job in jobs)
        return
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(
        min(workers, len(jobs), 61), spawn, _follow_parent
    )  # Windows stops at 61.
    try:
        futures = {pool.submit(job.run): job for job in jobs}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    except BrokenProcessPool as error:
        raise EquipmentError(
            "A worker died, perhaps short of memory. Run it again with fewer --jobs: it carries on."
        ) from error
    finally:
        for child in multiprocessing.active_children():
            child.kill()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _sorted_out(jobs: Sequence[Job], records: dict[str, Record]) -> tuple[list[Table], list[Table]]:
    """In the pack's order, so that which of two twins stays does not depend on which came first."""
    kept: list[Table] = []
    dropped: list[Table] = []
    sketches = np.zeros((len(jobs), max(len(record.sketch) for record in records.values())))
    for job in jobs:
        name, record = job.member.name, records[job.member.name]
        reason = record.dropped
        if (
            kept
            and not reason
            and (alike := sketches[: len(kept)] @ record.sketch).max() > _DUPLICATE
        ):
            reason = f"It is all but the same as {kept[alike.argmax()]['name']}."
        if reason:
            dropped.append({"name": name, "settings": job.member.varied, "reason": reason})
            for file in job.files:
                file.unlink(missing_ok=True)
            continue
        sketches[len(kept)] = record.sketch
        kept.append(
            {"name": name, "file": job.files[0], "settings": job.member.varied} | record.figures
        )
        for warning in record.warnings:
            notices.warn(f"{name}: {warning}")
    return kept, dropped
