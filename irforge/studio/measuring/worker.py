"""The process that has the audio interface, for one job.

A new one sees devices that were plugged in since the last, and no render can hold up its blocks.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from irforge.capture.device import DeviceSetup
from irforge.core import notices
from irforge.core.audio import Audio
from irforge.core.errors import IrforgeError
from irforge.devices.portaudio import list_devices
from irforge.files.writing import write_audio
from irforge.runtime.process import configure_process


class _StoppedError(Exception):
    pass


class Link(notices.Listener):
    """The pipe to the server. Each message is a kind and a value, both ways."""

    audience = "page"

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._is_stopped = pipe, False
        self.level_db: float | None = None
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, kind: str, value: object) -> None:
        with suppress(OSError):  # With the server gone, the take is still to be kept.
            self._pipe.send((kind, value))

    def warn(self, message: str) -> None:
        self.send("warning", message)

    @contextmanager
    def progress(self, label: str, total: float) -> Iterator[notices.Advance]:
        done = 0.0

        def advance(amount: float) -> None:
            nonlocal done
            if self._is_stopped:
                raise _StoppedError
            done += amount
            self.send("progress", (label, done / total))

        advance(0)
        yield advance

    def _read(self) -> None:
        with suppress(EOFError, OSError):
            while (message := self._pipe.recv())[0] == "level":
                self.level_db = message[1]
        self._is_stopped = True


@dataclass(frozen=True)
class Listing:
    def run(self, link: Link) -> object:
        return list_devices()


@dataclass(frozen=True)
class Rehearsal:
    setup: DeviceSetup

    def run(self, link: Link) -> None:
        setup = replace(self.setup, show=lambda levels: link.send("levels", levels))
        setup.rehearse(lambda: setup.level_db if link.level_db is None else link.level_db)


@dataclass(frozen=True)
class Take:
    """What was played and recorded goes into `folder` before anything is made of it."""

    setup: DeviceSetup
    folder: Path

    def run(self, link: Link) -> object:
        def keep(_: str, played: Audio, recorded: Audio) -> None:
            link.send("progress", ("Working out the IR", None))
            try:
                for name, audio in (("recorded", recorded), ("played", played)):
                    write_audio(audio, self.folder / f"{name}.wav", bits="float", command="take")
            except IrforgeError as error:
                notices.warn(f"The raw take could not be kept. {error}")

        setup = replace(self.setup, show=lambda levels: link.send("levels", levels))
        return [versions[0] for versions in setup.capture(keep)]


Job = Listing | Rehearsal | Take


def main(job: Job, pipe: Any) -> None:
    configure_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server stops it, once the take is kept.
    link = Link(pipe)
    try:
        with notices.listening(link):
            link.send("done", job.run(link))
    except _StoppedError:
        link.send("stopped", None)
    except IrforgeError as error:
        link.send("failed", str(error))
