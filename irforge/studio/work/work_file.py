"""`work.json`. Whatever is found there is read if it can be, and otherwise set aside."""

import itertools
import json
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import is_file
from irforge.files.safety import disk_faults, make_folder, write_bytes, write_text
from irforge.files.text import as_text
from irforge.studio.work.format_1 import FORMAT_1_FILE, migrate
from irforge.studio.work.model import Work
from irforge.studio.work.salvage import parse_json, salvage
from irforge.studio.workspace import Workspace, write_numbered

_FORMAT = 2


class WorkFile:
    """It is one studio's until it is closed. A second in the same folder gets `work-2.json`."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        make_folder(workspace.folder)
        self._path, self._lock = _claim(workspace.folder)

    def close(self) -> None:
        self._lock.release()

    def write(self, work: Work) -> None:
        make_folder(self._workspace.folder)
        write_text(self._path, json.dumps({"format": _FORMAT} | vars(work), default=vars))

    def read(self) -> Work:
        if not is_file(self._path):
            return Work()
        try:
            data = self._path.read_bytes()
        except OSError as error:
            raise IrforgeError(
                f"{self._path} cannot be read: {error.strerror}. Use another --folder."
            ) from error
        table, is_all = parse_json(as_text(data)[0])
        work, fits = Work(), False
        if isinstance(table, dict) and table.get("format") == _FORMAT:
            work, fits = salvage(Work, table)
        elif isinstance(table, dict) and isinstance(table.get("work"), dict):
            write_bytes(self._path.with_name(FORMAT_1_FILE), data)
            work, fits = migrate(table, self._workspace)
        if work.active not in work.slots:
            work = replace(work, active=min(work.slots, default=0))
        if is_all and fits:
            return work
        aside = write_numbered(self._path.with_stem(f"{self._path.stem}-damaged"), data)
        share = "Nothing" if work == Work() else "Not all"
        note = (
            f"{share} of your last work could be read: {self._path.name} is damaged, or is from a "
            f"newer irforge. It is kept as {aside.name}. Saved sounds are untouched."
        )
        notices.warn(note)
        return work.with_note(note)


def _claim(folder: Path) -> tuple[Path, FileLock]:
    for number in itertools.count(1):
        stem = "work" if number == 1 else f"work-{number}"
        lock = FileLock(folder / f".{stem}.lock", thread_local=False)
        with disk_faults(folder):
            try:
                lock.acquire(blocking=False)
            except Timeout:
                continue
        break
    if number > 1:
        notices.warn(
            f"Another studio has {folder} open. This one shares its saved sounds, and keeps its "
            f"own slots, loops and favourites, in {stem}.json."
        )
    return folder / f"{stem}.json", lock
