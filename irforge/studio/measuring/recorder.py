"""The server's side of measuring: one job at a time, and how far it has come, for any tab."""

import multiprocessing
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from irforge.capture.diagnosis.metering import InputLevel
from irforge.core.document import Table
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.devices.device import Device
from irforge.studio.measuring import worker

_KEEPING_SECONDS = 10.0  # For a job that was stopped to write its take.
_CRASHED = "The audio driver crashed. Connect the interface again, and try once more."


@dataclass(frozen=True)
class Progress:
    """`take` is the folder of the raw files, once there are any."""

    doing: Literal["", "rehearsal", "take"] = ""
    label: str = ""
    share: float | None = None
    levels: tuple[InputLevel, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str = ""
    was_stopped: bool = False
    take: str = ""
    results: tuple[Table, ...] = ()


class _Child:
    def __init__(self, job: worker.Job) -> None:
        spawn = multiprocessing.get_context("spawn")
        self._pipe, theirs = spawn.Pipe()
        self._process = spawn.Process(target=worker.main, args=(job, theirs), daemon=True)
        self._process.start()
        theirs.close()
        self._sending = threading.Lock()

    def send(self, kind: str, value: object = None) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send((kind, value))

    def messages(self) -> Iterator[tuple[str, Any]]:
        """Up to the last, which is "done", "stopped" or "failed"."""
        kind = ""
        while kind not in ("done", "stopped", "failed"):
            try:
                kind, value = self._pipe.recv()
            except (EOFError, OSError):
                kind, value = "failed", _CRASHED
            yield kind, value

    def close(self) -> None:
        self._process.join(1)  # A driver lets go of its device on the way out, unless it is stuck.
        self._process.kill()
        self._process.join()
        with self._sending:
            self._pipe.close()


class Recorder:
    def __init__(self) -> None:
        self.progress = Progress()
        self.settings: Table = {}  # The last job's, for a tab that opens later.
        self._running: tuple[_Child, threading.Thread] | None = None
        self._turn = threading.RLock()

    def devices(self) -> list[Device]:
        with closing(_Child(worker.Listing())) as child:
            *_, (kind, value) = child.messages()
        if kind != "done":
            raise EquipmentError(value)
        devices: list[Device] = value
        return devices

    def start(
        self, job: worker.Rehearsal | worker.Take, finish: Callable[[Progress, Any], Progress]
    ) -> None:
        """In place of a rehearsal. `finish` is given what the job made, or None if it did not."""
        with self._turn:
            self.make_way()
            doing: Any = "take" if isinstance(job, worker.Take) else "rehearsal"
            self.progress, child = Progress(doing, "Opening the interface"), _Child(job)
            follower = threading.Thread(target=self._follow, args=(child, finish), daemon=True)
            self._running = child, follower
            follower.start()

    def make_way(self) -> None:
        with self._turn:
            if self.progress.doing == "take":
                raise IrforgeError("A measurement is under way. Let it finish, or press Stop.")
            self.close()

    def set_level(self, level_db: float) -> None:
        if running := self._running:
            running[0].send("level", level_db)

    def stop(self) -> None:
        if running := self._running:
            running[0].send("stop")

    def close(self) -> None:
        self.stop()
        if running := self._running:
            running[1].join(_KEEPING_SECONDS)

    def _follow(self, child: _Child, finish: Callable[[Progress, Any], Progress]) -> None:
        made = None
        try:
            with closing(child):
                for kind, value in child.messages():
                    self.progress = _after(self.progress, kind, value)
                    made = value if kind == "done" else None
            self.progress = finish(self.progress, made)
        except IrforgeError as error:
            self.progress = replace(self.progress, error=str(error))
        finally:
            self.progress = replace(self.progress, doing="")


def _after(progress: Progress, kind: str, value: Any) -> Progress:
    match kind:
        case "progress":
            return replace(progress, label=value[0], share=value[1])
        case "levels":
            return replace(progress, levels=tuple(value))
        case "warning" if value not in progress.warnings:
            return replace(progress, warnings=(*progress.warnings, value))
        case "failed":
            return replace(progress, error=value)
    return replace(progress, was_stopped=kind == "stopped")
