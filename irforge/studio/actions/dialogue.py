"""Dialogue: the room of a take, and a dry line to hear through it against that take."""

from dataclasses import replace
from pathlib import Path

from irforge.audition.live import as_loud_as
from irforge.audition.through import play_through
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.dsp.sources import SOURCES
from irforge.files.decoding import open_audio
from irforge.matching.from_speech import describe, match_speech
from irforge.matching.takes import dry_spectrum, hear_if_speech
from irforge.recipe import editing
from irforge.reports.estimates import estimate_sentences
from irforge.speech.hearing import Hearing
from irforge.speech.part import Part
from irforge.studio.actions.loops import with_loops
from irforge.studio.actions.opening import with_new_sound
from irforge.studio.actions.reference import afresh
from irforge.studio.dropped import store_audio
from irforge.studio.messages import Name, Request, ToDocument
from irforge.studio.renderer import only_while
from irforge.studio.session import Session
from irforge.studio.work.model import Dialogue, Work

__all__ = ["clear_dialogue", "match_room"]


class MatchRoom(ToDocument):
    take: Name  # An upload.
    dry: Name | None = None
    part: Part = Part()


def match_room(session: Session, request: MatchRoom) -> Table:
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
    tables = document.tables | {"description": describe(take.estimate, path.stem)}
    text = replace(start, text=editing.with_tables(start, tables))
    facts = " ".join(estimate_sentences(take.estimate))
    dialogue = Dialogue(request.take, request.dry, request.part, excerpt, facts, tuple(doubts))

    def change(work: Work) -> Work:
        check()
        slot = with_new_sound(session, work.slots[index], text, f"{path.stem}-room")
        work = replace(work.with_slot(index, slot), dialogue=dialogue)
        return with_loops(work, [request.dry]) if request.dry else work

    session.store.change(change)
    return {"slot": index}


def clear_dialogue(session: Session, _: Request) -> None:
    session.store.change(lambda work: replace(work, dialogue=None))


def _store_excerpt(session: Session, path: Path, take: Hearing, ir: IR, dry: str | None) -> str:
    """As loud as the loop is through the match, since the louder of two seems the closer."""
    with notices.holding_warnings(), open_audio(path) as file:
        loop = session.loop(dry or session.store.work.loop or next(iter(SOURCES)))
        first, last = (round(each * file.sample_rate) for each in take.excerpt_seconds)
        heard = file.read(first, last - first)
        heard = heard.with_samples(heard.samples[[each - 1 for each in take.channels]])
        excerpt = as_loud_as(heard, play_through(loop, ir))
    return store_audio(session, excerpt, f"{path.stem}-excerpt")
