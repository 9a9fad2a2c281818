"""The reference: an IR file, a recipe or a capture, to hear beside the sound and to match."""

from dataclasses import replace
from pathlib import Path

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.matching.from_ir import match_recipe
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText
from irforge.recipe.registry import generator_names
from irforge.studio.actions.opening import with_new_sound, with_remade
from irforge.studio.actions.sounds import keep, pictures_of
from irforge.studio.dropped import Dropped, one_reference
from irforge.studio.messages import Name, Request, ToDocument
from irforge.studio.renderer import only_while
from irforge.studio.session import Session
from irforge.studio.work.model import Reference, Work

__all__ = [
    "choose_reference",
    "clear_reference",
    "hear_reference",
    "hold_reference",
    "match",
    "use_reference",
]


def use_reference(session: Session, request: Dropped) -> None:
    reference, _ = one_reference(session, request)
    session.store.change(lambda work: work.with_reference(reference))


def hold_reference(session: Session, request: ToDocument) -> None:
    """A sound in hand, as it is now."""
    slot = session.slot(request.document)
    with notices.holding_warnings():
        session.renderer.render(text := session.text_in(slot))
    reference = Reference(session.workspace.snapshot(text, slot.document.name).name)
    session.store.change(lambda work: work.with_reference(reference))


class Upload(Request):
    upload: Name
    layout: str | None = None

    @property
    def reference(self) -> Reference:
        return Reference(self.upload, self.layout)


def choose_reference(session: Session, request: Upload) -> None:
    """An earlier one, or this one in another layout."""
    session.ir_of(request.reference)
    session.store.change(lambda work: work.with_reference(request.reference))


def clear_reference(session: Session, _: Request) -> None:
    session.store.change(lambda work: replace(work, reference=None))


def hear_reference(session: Session, request: Upload) -> Table:
    """With its pictures."""
    kept = keep(session, "reference", session.ir_of(request.reference))
    return kept | {"pictures": pictures_of(session.sounds.need(kept["name"]), portrait=False)}


class Match(ToDocument):
    dropped: Dropped | None = None  # To be the reference, and be matched afresh.


def match(session: Session, request: Match) -> Table:
    """Builds on the sound in hand, or starts afresh. A newer match takes the place of this one."""
    work = session.store.work
    index, start = work.index_of(request.document), session.text_in(session.slot(request.document))
    with only_while(session.tickets.take("match")) as check:
        if request.dropped:
            reference, wanted = one_reference(session, request.dropped)
            start = afresh("lorenz", session.workspace.folder)
        elif work.reference:
            reference, wanted = work.reference, session.ir_of(work.reference)
        else:
            raise IrforgeError("There is no reference to match. Choose one first.")
        stem = Path(reference.upload).stem
        text = matched_text(session, wanted, start, stem)

    def change(work: Work) -> Work:
        check()
        slot = work.slots[index]
        is_its_own = not request.dropped and slot.now.document == request.document
        place = with_remade if is_its_own else with_new_sound
        work = work.with_slot(index, place(session, slot, text, f"{stem}-match"))
        return work.with_reference(reference) if request.dropped else work

    session.store.change(change)
    return {"reference": reference.upload, "slot": index}


def afresh(generator: str, folder: Path) -> RecipeText:
    kind = choose(generator, generator_names(), "generator")
    return RecipeText(f'[generator]\ntype = "{kind}"\n', kind, folder)


def matched_text(session: Session, wanted: IR, start: RecipeText, name: str) -> RecipeText:
    document, _ = match_recipe(wanted, start, trust=session.trust, allowed=session.workspace.allows)
    tables = document.tables | {"description": f"Matched to {name}"}
    tables.pop("tags", None)
    return replace(start, text=editing.with_tables(start, tables))
