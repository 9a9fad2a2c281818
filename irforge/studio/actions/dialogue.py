"""Dialogue: the room of a take, and a dry line to hear through it against that take."""

from pathlib import Path

from irforge.audition.live import as_loud_as
from irforge.audition.through import play_through
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.units import seconds_on_a_clock
from irforge.dsp.sources import SOURCES
from irforge.files.decoding import open_audio
from irforge.matching.from_speech import describe, match_speech
from irforge.matching.takes import dry_spectrum, hear_if_speech
from irforge.recipe import editing
from irforge.reports.estimates import estimate_sentences
from irforge.speech.hearing import Hearing
from irforge.speech.part import Part
from irforge.studio.actions.loops import with_loops
from irforge.studio.actions.reference import afresh
from irforge.studio.dropped import store_audio
from irforge.studio.messages import Name, ToDocument
from irforge.studio.renderer import only_while
from irforge.studio.session import Session
from irforge.studio.work.model import Work
from irforge.studio.work.slot import Dialogue, Document

__all__ = ["match_room"]


class MatchRoom(ToDocument):
    take: Name  # An upload.
    dry: Name | None = None
    channel: int | None = None
    start: str = ""  # These two are as they were typed.
    length: str = ""

    @property
    def part(self) -> Part:
        return Part(self.channel, _seconds("Start", self.start), _seconds("Length", self.length))


def _seconds(label: str, typed: str) -> float | None:
    try:
        return seconds_on_a_clock(typed) if typed.strip() else None
    except ValueError as error:
        raise IrforgeError(f'{label} is "{typed}", {error}') from error


def match_room(session: Session, request: MatchRoom) -> None:
    """As a new sound. The dry line becomes the loop. A newer match takes the place of this one."""
    index, workspace = session.store.work.index_of(request.document), session.workspace
    path, start = workspace.upload(request.take), afresh("lorenz", workspace.folder)
    with only_while(session.tickets.take("match")) as check, notices.noting_warnings() as doubts:
        # To ask for its room is to say that it is speech.
        take = hear_if_speech(path, request.part, insists=True)
        assert take
        voice = dry_spectrum(workspace.upload(request.dry) if request.dry else None, take)
        document, ir = match_speech(take, voice, start, trust=session.trust)
        excerpt = _store_excerpt(session, path, take, ir, request.dry)
    tables = document.tables | {"description": describe(take.estimate, path.stem, request.part)}
    text = editing.with_tables(start, tables)
    facts = " ".join(estimate_sentences(take.estimate))
    asked = request.model_dump(exclude={"document"})
    dialogue = Dialogue(**asked, excerpt=excerpt, facts=facts, doubts=tuple(doubts))

    def change(work: Work) -> Work:
        check()
        sound = Document(f"{path.stem}-room", dialogue=dialogue)
        work = work.with_slot(index, work.slots[index].with_opened(sound, text))
        return with_loops(work, [request.dry]) if request.dry else work

    session.store.change(change)


def _store_excerpt(session: Session, path: Path, take: Hearing, ir: IR, dry: str | None) -> str:
    """As loud as the loop is through the match, since the louder of two seems the closer."""
    with notices.holding_warnings(), open_audio(path) as file:
        loop = session.loop(dry or session.store.work.loop or next(iter(SOURCES)))
        first, last = (round(each * file.sample_rate) for each in take.excerpt_seconds)
        heard = file.read(first, last - first)
        heard = heard.with_samples(heard.samples[[each - 1 for each in take.channels]])
        excerpt = as_loud_as(heard, play_through(loop, ir))
    return store_audio(session, excerpt, f"{path.stem}-excerpt")
