"""The slots: choosing one, its undo, its name and its file."""

from dataclasses import replace

from irforge.core import notices
from irforge.core.document import Table
from irforge.studio.messages import Request, ToDocument
from irforge.studio.session import Session
from irforge.studio.work.model import SlotIndex, Work
from irforge.studio.work.saving import in_working_folder, save_slot
from irforge.studio.work.slot import Slot

__all__ = ["keep_mine", "load_file", "redo", "save", "select_slot", "set_name", "undo"]


class SelectSlot(Request):
    slot: SlotIndex


def select_slot(session: Session, request: SelectSlot) -> None:
    """An empty one starts as a copy of the sound in hand, with no file."""

    def select(work: Work) -> Work:
        if request.slot not in work.slots:
            copy = in_working_folder(replace(work.slot, past=(), future=()), session.workspace)
            text, own = copy.now.text, copy.document
            document = replace(own, saved=text * work.slot.is_saved, file=None, on_disk=None)
            work = work.with_slot(request.slot, Slot.of(document, text))
        work = work.with_slot(work.active, replace(work.slot, gesture=""))
        return replace(work, active=request.slot)

    session.store.change(select)


def undo(session: Session, request: ToDocument) -> None:
    session.store.change_slot(request.document, Slot.undo)


def redo(session: Session, request: ToDocument) -> None:
    session.store.change_slot(request.document, Slot.redo)


class SetName(ToDocument):
    name: str


def set_name(session: Session, request: SetName) -> None:
    """The name of its downloads, and of the file that the next Save makes."""
    name = " ".join(request.name.split()) or "untitled"
    session.store.change_slot(
        request.document, lambda slot: slot.with_document(replace(slot.document, name=name))
    )


def save(session: Session, request: ToDocument) -> Table:
    result: Table = {}

    def with_saved(work: Work) -> Work:
        before = work.slots[index := work.index_of(request.document)]
        slot = save_slot(before, session.workspace)
        file = str(slot.document.file)
        result["path"] = session.workspace.folder / file
        if file != before.document.file:
            work = work.with_new_file(file, slot.now.text)
        return work.with_slot(index, slot)

    session.store.change(with_saved)
    return result


def load_file(session: Session, request: ToDocument) -> None:
    """Where both the slot and its file have changed: the file's version. The other is kept."""

    def with_file_loaded(slot: Slot) -> Slot:
        if not slot.document.has_unseen_change:
            return slot
        session.workspace.put_in_trash(slot.document, slot.now.text)
        notices.warn('Undo brings back your version. A copy is under "trash" in Sounds.')
        return slot.with_file_loaded()

    session.store.change_slot(request.document, with_file_loaded)


def keep_mine(session: Session, request: ToDocument) -> None:
    """Or the slot's. Save may then write over the file's version, so that goes in the trash."""

    def with_file_seen(slot: Slot) -> Slot:
        document = slot.document
        if not (document.has_unseen_change and document.on_disk):
            return slot
        session.workspace.put_in_trash(document, document.on_disk)
        notices.warn('Save will replace the file\'s version. A copy is under "trash" in Sounds.')
        return slot.with_document(replace(document, saved=document.on_disk))

    session.store.change_slot(request.document, with_file_seen)
