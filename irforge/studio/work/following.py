"""Keeps the slots in step with their files, and the tabs with the lists of saved sounds."""

import zlib
from dataclasses import replace

from irforge.studio.work.model import Work
from irforge.studio.work.slot import Slot
from irforge.studio.work.store import Store
from irforge.studio.workspace import Workspace, modified_at, text_on_disk


def look_at_disk(store: Store, workspace: Workspace) -> None:
    def follow_all(work: Work) -> Work:
        slots = {index: follow_file(slot, workspace) for index, slot in work.slots.items()}
        return replace(work, slots=slots, named_files=workspace.named_files)

    store.change(follow_all)
    store.keep_if_behind()
    store.report("library", _library_stamp(workspace))


def follow_file(slot: Slot, workspace: Workspace) -> Slot:
    """A slot with no changes of its own takes its file's. Otherwise the user is to choose."""
    document = slot.document
    if document.file is None:
        return slot
    path = workspace.folder / document.file
    if (found := text_on_disk(path)) != document.on_disk:
        slot = slot.with_document(replace(document, on_disk=found))
        # The page can save any text in the working folder, so a file there vouches for nothing.
        if found and workspace.was_opened(document.file):
            workspace.admit(workspace.text(found, path.parent))
    if slot.document.has_unseen_change and slot.now.text in (document.saved, found):
        return slot.with_file_loaded()
    return slot


def _library_stamp(workspace: Workspace) -> str:
    """Text that changes when a recipe in the working folder or in the trash does."""
    paths = sorted([*workspace.folder.glob("*.toml"), *workspace.trash.glob("*.toml")])
    facts = [(path, modified_at(path)) for path in paths]
    return f"{zlib.crc32(ascii(facts).encode()):08x}"
