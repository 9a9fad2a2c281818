"""Save, which never writes over a version that the document has not seen."""

from dataclasses import replace

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import is_file, is_folder
from irforge.studio.work.following import follow_file
from irforge.studio.work.slot import Slot
from irforge.studio.workspace import Workspace, rewrite, write_numbered


def save_slot(slot: Slot, workspace: Workspace) -> Slot:
    """To its own file. With none, or under another name, to a new one in the working folder."""
    path = workspace.folder / (slot.document.file or "")
    is_own = slot.document.file and slot.document.name == path.stem and is_folder(path.parent)
    if is_own:
        slot = follow_file(slot, workspace)
    workspace.text(slot.now.text, workspace.folder_of(slot.document.file)).recipe()
    return _to_its_file(slot, workspace) if is_own else _to_a_new_file(slot, workspace)


def in_working_folder(slot: Slot, workspace: Workspace) -> Slot:
    """With the paths of the sound in hand starting from there, in each of its versions."""
    folder = workspace.folder_of(slot.document.file)
    return slot.with_each_text(lambda text: workspace.text_here(text, folder))


def _to_its_file(slot: Slot, workspace: Workspace) -> Slot:
    document, text = slot.document, slot.now.text
    path = workspace.folder / str(document.file)
    if document.has_unseen_change:
        raise IrforgeError(
            f'{path.name} was changed elsewhere, so nothing was saved. Press "Load the file" or '
            '"Keep mine", or give this sound a new name.'
        )
    if document.on_disk is None and is_file(path) and path.stat().st_size:
        raise IrforgeError(
            f"{path.name} now holds something that is no recipe, so nothing was saved. "
            "Give this sound a new name."
        )
    if text != document.on_disk:
        rewrite(path, text)
    return slot.with_document(replace(document, saved=text, on_disk=text))


def _to_a_new_file(slot: Slot, workspace: Workspace) -> Slot:
    slot = in_working_folder(slot, workspace)
    wanted, text = workspace.path_for(slot.document.name), slot.now.text
    path = write_numbered(wanted, text.encode(), may_share=False)
    if path != wanted:
        notices.warn(f'Another sound is called "{wanted.stem}", so this one is "{path.stem}".')
    saved = replace(slot.document, name=path.stem, file=path.name, saved=text, on_disk=text)
    return slot.with_document(saved)
