"""Bringing the recipe that the studio was started on to the front, at no cost to other work."""

from dataclasses import replace

from irforge.core import notices
from irforge.recipe.loading import RecipeText
from irforge.studio.work.model import SLOTS, Work
from irforge.studio.work.slot import Document, Slot
from irforge.studio.workspace import Workspace


def with_first(work: Work, first: RecipeText, workspace: Workspace) -> Work:
    """In the slot that has it, or an empty one, or else in place of what is easiest to get back."""
    file, name = None, first.stem
    if workspace.opened:
        file, name = workspace.file_name(workspace.opened), workspace.opened.stem
    elif first.path:
        name = f"{name}-reshaped"
    document = Document(name, first.text, file, first.text if file else None)
    filled = sorted(work.slots, key=lambda index: index != work.active)
    for index in filled:
        held = work.slots[index].document
        if held.file == file and (file or (held.name, held.saved) == (name, first.text)):
            return replace(work, active=index)
    if empty := [index for index in range(SLOTS) if index not in work.slots]:
        return replace(work.with_slot(empty[0], Slot.of(document, first.text)), active=empty[0])
    index = min(filled, key=lambda index: not work.slots[index].is_saved)
    slot = work.slots[index]
    note = (
        f'Every slot was in use, so "{name}" took the place of "{slot.document.name}" in slot '
        f"{index + 1}. That slot's undo leads back to it."
    )
    if not slot.is_saved:
        workspace.put_in_trash(slot.document, slot.now.text)
        note += ' It was not saved, so it is also under "trash" in Sounds.'
    notices.warn(note)
    work = work.with_slot(index, slot.with_opened(document, first.text))
    return replace(work.with_note(note), active=index)
