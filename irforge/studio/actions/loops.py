"""What plays through the reverb: a built-in sound or one of the user's, and how it is heard."""

from dataclasses import replace

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.dsp.sources import SOURCES
from irforge.studio.messages import Name, Request
from irforge.studio.session import Session
from irforge.studio.work.model import Loop, Mix, Work

__all__ = ["add_loops", "choose_loop", "edit_loop", "set_mix", "set_monitor"]


class Source(Request):
    source: Name  # A built-in sound or an upload.


def choose_loop(session: Session, request: Source) -> None:
    session.loop(request.source)
    session.store.change(lambda work: with_loops(work, [request.source]))


class AddLoops(Request):
    uploads: list[Name]


def add_loops(session: Session, request: AddLoops) -> Table:
    """The first becomes the loop. One that cannot be played does not stop the rest."""
    added, faults = [], []
    for name in request.uploads:
        try:
            session.loop(name)
            added.append(name)
        except IrforgeError as error:
            faults.append(str(error))
    if not added:
        raise IrforgeError(" ".join(faults) or "Choose some audio to play.")
    for fault in faults:
        notices.warn(fault)
    session.store.change(lambda work: with_loops(work, added))
    return {"added": added}


def with_loops(work: Work, sources: list[str]) -> Work:
    own = (each for each in sources if each not in SOURCES)
    loops = {each: Loop(work.loops.get(each, Loop(each)).name) for each in own}
    return replace(work, loop=sources[0], loops=work.loops | loops)


class EditLoop(Request):
    upload: str
    name: str | None = None
    is_deleted: bool | None = None  # Its file stays, since a recipe may be made from it too.


def edit_loop(session: Session, request: EditLoop) -> None:
    def change(work: Work) -> Work:
        if (loop := work.loops.get(request.upload)) is None:
            raise IrforgeError(f'"{request.upload}" is not one of your loops.')
        if request.name is not None:
            loop = replace(loop, name=" ".join(request.name.split()) or request.upload)
        if request.is_deleted is not None:
            loop = replace(loop, is_deleted=request.is_deleted)
        chosen = "" if loop.is_deleted and work.loop == request.upload else work.loop
        return replace(work, loop=chosen, loops=work.loops | {request.upload: loop})

    session.store.change(change)


class SetMix(Request):
    mix: Mix | None  # Locked, for every sound. With None each has its own.


def set_mix(session: Session, request: SetMix) -> None:
    session.store.change(lambda work: replace(work, mix=request.mix))


class SetMonitor(Request):
    headphones: bool


def set_monitor(session: Session, request: SetMonitor) -> None:
    session.store.change(lambda work: replace(work, headphones=request.headphones))
