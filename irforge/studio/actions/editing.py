"""Changes to the text of a sound in hand. Each is one undo, or a part of one gesture."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from irforge.core import notices
from irforge.core.document import Table, insert_lists, relative_path
from irforge.core.errors import IrforgeError
from irforge.core.names import fold
from irforge.recipe import editing
from irforge.recipe.loading import RecipeText
from irforge.studio import changes, drawing
from irforge.studio.generator_menu import generator_of, with_generator
from irforge.studio.messages import Name, Sound, ToDocument
from irforge.studio.new_steps import new_effect
from irforge.studio.session import Session
from irforge.studio.surprising import surprises
from irforge.studio.work.model import SlotIndex
from irforge.studio.work.slot import Slot

__all__ = [
    "add_step",
    "draw",
    "morph",
    "order_steps",
    "set_file",
    "set_generator",
    "set_text",
    "set_values",
    "variations",
]

Section = Literal["chain", "playback.before", "playback.after"]


class Edit(ToDocument):
    gesture: str = ""


def _edit(session: Session, request: Edit, change: Callable[[RecipeText], RecipeText]) -> None:
    session.store.change_slot(
        request.document,
        lambda slot: slot.with_text(change(session.text_in(slot)).text, request.gesture),
    )


class SetText(Edit):
    text: str
    over: str | None = None  # The text that it was made from.


def set_text(session: Session, request: SetText) -> None:
    def change(text: RecipeText) -> RecipeText:
        if request.over not in (None, text.text):
            notices.warn("This took the place of a change from elsewhere. Undo brings that back.")
        return replace(text, text=request.text)

    _edit(session, request, change)


class SetValues(Edit):
    values: dict[str, Any] = Field(default_factory=dict)  # By dotted key. None takes a key out.
    typed: dict[str, str] = Field(default_factory=dict)


def set_values(session: Session, request: SetValues) -> None:
    values = changes.read_values(request.values, request.typed)

    def change(text: RecipeText) -> RecipeText:
        switched = changes.with_chosen_plugins_on(text, values)
        changes.warn_of_bypassed(text, switched)
        return drawing.with_values(text, switched)

    _edit(session, request, change)
    if "playback.mix" in values and session.store.work.mix is not None:  # The lock goes along.
        with suppress(IrforgeError):  # The page says what is wrong with it.
            mix = session.text_in(session.slot(request.document)).recipe().playback.settings.mix
            session.store.change(lambda work: replace(work, mix=mix))


class SetFile(Edit):
    key: str
    upload: Name


def set_file(session: Session, request: SetFile) -> None:
    """An upload as the value of a setting that names a file."""
    path = session.workspace.upload(request.upload)
    _edit(
        session,
        request,
        lambda text: drawing.with_values(text, {request.key: relative_path(path, text.folder)}),
    )


class SetKind(Edit):
    kind: str


def set_generator(session: Session, request: SetKind) -> None:
    """A generator that this sound has had before comes back as it was left."""

    def change(slot: Slot) -> Slot:
        text = session.text_in(slot)
        left = slot.document.generators | {generator_of(text): text.text}
        changed = with_generator(text, request.kind, left.get(fold(request.kind)))
        return slot.with_document(replace(slot.document, generators=left)).with_text(changed.text)

    session.store.change_slot(request.document, change)


class AddStep(SetKind):
    section: Section = "chain"


def add_step(session: Session, request: AddStep) -> None:
    """Or an effect."""
    if request.section != "chain":
        effect = [new_effect(request.kind, request.section)]
        return _edit(
            session, request, lambda text: editing.with_steps(text, effect, request.section)
        )
    step = changes.new_step(session, session.text_in(session.slot(request.document)), request.kind)
    return _edit(session, request, lambda text: drawing.with_new_step(text, *step))


class OrderSteps(Edit):
    section: Section = "chain"
    kinds: list[str]  # The types of the steps that the tab shows, to which `order` refers.
    order: list[int]


def order_steps(session: Session, request: OrderSteps) -> None:
    """Moves steps or effects, and removes those that are left out."""

    def change(text: RecipeText) -> RecipeText:
        steps = insert_lists(text.tables())[request.section]
        if [str(step.get("type", "")) for step in steps] != request.kinds:
            raise IrforgeError("The chain has just changed, so no step was moved or removed.")
        return replace(text, text=editing.with_order(text, [*request.order], request.section))

    _edit(session, request, change)


class Draw(Edit):
    kind: str
    settings: Table


def draw(session: Session, request: Draw) -> None:
    settings = changes.read_values(request.settings, {})
    _edit(session, request, lambda text: drawing.with_drawing(text, request.kind, settings))


class Morph(Edit):
    amount: float
    to: SlotIndex | None = None  # With none, it keeps the target that it has.


def morph(session: Session, request: Morph) -> None:
    if request.to is None:
        return _edit(session, request, lambda text: drawing.with_morph(text, None, request.amount))
    if (slot := session.store.work.slots.get(request.to)) is None:
        raise IrforgeError(f"Slot {request.to + 1} is empty. Choose another to morph to.")
    target = session.text_in(slot), slot.document.name, request.amount
    return _edit(session, request, lambda text: changes.with_morph_to(session, text, *target))


def variations(session: Session, request: Sound) -> Table:
    with notices.holding_warnings():
        return surprises(session.renderer, session.text(request))
