"""Measuring a room, a cabinet or outboard gear: through the interface, or from a dropped take."""

import itertools
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from irforge.capture.deconvolution.locating import NotFoundError
from irforge.capture.device import DeviceSetup
from irforge.capture.microphones import MicrophoneArray
from irforge.capture.recordings import Deconvolution
from irforge.capture.stimulus.excitations import (
    USUAL_LEVEL_DB,
    USUAL_SECONDS,
    USUAL_TAIL_SECONDS,
    level_gain,
    playable,
)
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.files.paths import safe_name
from irforge.files.safety import disk_faults, make_folder
from irforge.files.writing import write_audio
from irforge.studio.measuring.recorder import Progress
from irforge.studio.measuring.results import kept_result
from irforge.studio.measuring.worker import Rehearsal, Take
from irforge.studio.messages import Binary, Name, Request
from irforge.studio.session import Session
from irforge.studio.workspace import modified_at

__all__ = [
    "devices",
    "download_measured",
    "download_sweep",
    "measure",
    "measure_recording",
    "measuring",
    "rehearse",
    "stop_measuring",
]

_SWEEP_RATE = 48_000


def devices(session: Session, _: Request) -> Table:
    return {"devices": [vars(each) for each in session.recorder.devices()]}


class Sweep(Request):
    seconds: float = USUAL_SECONDS
    tail_seconds: float = USUAL_TAIL_SECONDS


class Wired(Sweep):
    """A device is given by its name and host API, since its number changes as others come."""

    output_device: str
    input_device: str
    output_channels: list[int]
    input_channels: list[int]
    level_db: float = USUAL_LEVEL_DB
    true_stereo: bool = False
    layout: str | None = None
    wait_seconds: float = 0
    verify: bool = False
    name: Name = ""
    subject: str = ""

    def setup(self) -> DeviceSetup:
        level_gain(self.level_db)
        if not (self.output_channels and self.input_channels):
            raise IrforgeError("Tick at least one output and one input.")
        return DeviceSetup(
            **self.model_dump(exclude={"layout", "name", "subject"}), array=_array(self.layout)
        )


def rehearse(session: Session, request: Wired) -> Table:
    """A test sound to set the level by. It ends by itself after a minute."""
    session.recorder.start(Rehearsal(request.setup()), lambda progress, _: progress)
    session.recorder.settings = request.model_dump()
    return measuring(session, Watch())


def measure(session: Session, request: Wired) -> Table:
    """It goes on with no tab open, since whoever pressed it may have left the room."""
    setup = request.setup()
    session.recorder.make_way()
    folder = _new_folder(session.workspace.takes, request.name or request.subject)

    def finish(progress: Progress, irs: list[IR] | None) -> Progress:
        with suppress(OSError):
            folder.rmdir()  # Only if nothing was recorded.
        progress = replace(progress, take=str(folder) if folder.exists() else "")
        return _with_results(session, progress, irs or [], folder.name)

    session.recorder.start(Take(setup, folder), finish)
    session.recorder.settings = request.model_dump()
    return measuring(session, Watch())


class Watch(Request):
    level_db: float | None = Field(default=None, ge=-80, le=0)  # For a test sound that is playing.


def measuring(session: Session, request: Watch) -> Table:
    if request.level_db is not None:
        session.recorder.set_level(request.level_db)
    progress = session.recorder.progress
    levels = [vars(each) | {"advice": each.advice} for each in progress.levels]
    return {"progress": vars(progress) | {"levels": levels}, "settings": session.recorder.settings}


def stop_measuring(session: Session, _: Request) -> None:
    session.recorder.stop()


def download_sweep(session: Session, request: Sweep) -> Binary:
    """It is kept, so that a recording of it can be dropped on another day."""
    path = _sweep_file(session, request)
    return Binary({"name": path.name}, path.read_bytes())


class Recorded(Sweep):
    uploads: list[Name] = Field(min_length=1)  # One take, or its tracks.
    layout: str | None = None
    name: Name = ""


def measure_recording(session: Session, request: Recorded) -> Table:
    """Of whichever of the studio's sweeps it holds. Its markers show which that is."""
    session.recorder.make_way()
    takes = [session.workspace.upload(each) for each in request.uploads]
    job, chosen = Deconvolution(array=_array(request.layout)), _sweep_file(session, request)
    earlier = sorted(
        set(chosen.parent.glob("sweep-*.wav")) - {chosen},
        key=lambda each: -(modified_at(each) or 0),
    )
    tried: list[tuple[list[IR], list[str]]] = []
    for sweep in (chosen, *earlier):
        with suppress(NotFoundError), notices.holding_warnings() as warnings:
            tried.append(([ir for ir in job.of(sweep, takes) if ir], warnings))
        if tried and _shows_its_markers(tried[-1][0]):
            break
    if not tried:
        raise IrforgeError(
            f"{takes[0].name} holds no sweep from this studio. Download the sweep, play all of it "
            "with no time-stretching, and drop the recording of that."
        )
    irs, warnings = min(tried, key=lambda each: (not _shows_its_markers(each[0]), len(each[1])))
    progress = Progress(warnings=tuple(warnings), take=str(takes[0]))
    session.recorder.progress = _with_results(
        session, progress, irs, _stem(request.name or f"{takes[0].stem}-ir")
    )
    return measuring(session, Watch())


class Measured(Request):
    upload: Name


def download_measured(session: Session, request: Measured) -> Binary:
    """As it was measured, at its true gain."""
    return Binary({"name": request.upload}, session.workspace.upload(request.upload).read_bytes())


def _shows_its_markers(irs: list[IR]) -> bool:
    return any(ir.measurement and ir.measurement.drift_ppm is not None for ir in irs)


def _with_results(session: Session, progress: Progress, irs: list[IR], name: str) -> Progress:
    results = (kept_result(session, ir, name, has_warnings=bool(progress.warnings)) for ir in irs)
    return replace(progress, results=tuple(results))


def _array(layout: str | None) -> MicrophoneArray | None:
    return MicrophoneArray.named(layout) if layout else None


def _stem(name: str) -> str:
    return safe_name(name.strip()[:60] or "measured").strip(". ") or "measured"


def _new_folder(takes: Path, name: str) -> Path:
    make_folder(takes)
    numbered = (f"{_stem(name)}-{number}" for number in itertools.count(2))
    with disk_faults(takes):
        for stem in itertools.chain([_stem(name)], numbered):
            with suppress(FileExistsError):
                (takes / stem).mkdir()
                break
    return takes / stem


def _sweep_file(session: Session, sweep: Sweep) -> Path:
    audio = playable(
        "exponential",
        sample_rate=_SWEEP_RATE,
        seconds=sweep.seconds,
        tail_seconds=sweep.tail_seconds,
    )
    make_folder(session.workspace.takes)
    path = session.workspace.takes / f"sweep-{sweep.seconds:g}s-tail-{sweep.tail_seconds:g}s.wav"
    return write_audio(audio, path, bits=24, command="sweep").file
