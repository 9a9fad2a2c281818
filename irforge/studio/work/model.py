"""All that the user has made or chosen in the studio."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

from pydantic import Field

from irforge.core.audio import Bits
from irforge.core.errors import IrforgeError
from irforge.studio.work.slot import Document, Slot

SLOTS = 4

SlotIndex = Annotated[int, Field(ge=0, lt=SLOTS)]
Mix = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True)
class Reference:
    upload: str
    layout: str | None = None  # What its channels are, where the file does not say.


@dataclass(frozen=True)
class Loop:
    name: str
    is_deleted: bool = False


@dataclass(frozen=True)
class Format:
    """How an IR is written. A target sets its own depth, and hardware its own rate too."""

    target: str = ""
    layout: str = ""
    sample_rate: int | None = None
    bits: Bits | None = None


@dataclass(frozen=True)
class Work:
    """The small things come first, so that they outlast a file that is cut short."""

    active: SlotIndex = 0
    favourites: tuple[str, ...] = ()  # Each is factory/NAME or own/NAME.
    loop: str = ""  # A built-in sound or an upload.
    loops: dict[str, Loop] = field(default_factory=dict)  # By upload.
    mix: Mix | None = None  # While it is locked, in place of each sound's own.
    headphones: bool = False  # Whether surround is heard through a head, and not as a downmix.
    reference: Reference | None = None
    references: tuple[Reference, ...] = ()  # Each that there has been, the newest last.
    export_format: Format = Format()
    daw_format: Format = Format()  # Of the file that --export-to keeps up to date.
    notes: tuple[str, ...] = ()  # What the user has yet to read.
    named_files: tuple[str, ...] = ()  # Outside the working folder, and named by an opened file.
    slots: dict[SlotIndex, Slot] = field(default_factory=dict)

    @property
    def slot(self) -> Slot:
        return self.slots[self.active]

    def index_of(self, document: str) -> int:
        """The slot that has this document in hand."""
        for index, slot in self.slots.items():
            if slot.now.document == document:
                return index
        raise IrforgeError("That sound has just left its slot, so nothing was changed.")

    def with_slot(self, index: int, slot: Slot) -> Self:
        return replace(self, slots=self.slots | {index: slot})

    def with_note(self, note: str) -> Self:
        return self if note in self.notes else replace(self, notes=(*self.notes, note))

    def with_reference(self, reference: Reference) -> Self:
        others = (each for each in self.references if each.upload != reference.upload)
        return replace(self, reference=reference, references=(*others, reference))

    def with_each_document(self, convert: Callable[[Document], Document]) -> Self:
        slots = {
            index: replace(slot, documents={k: convert(v) for k, v in slot.documents.items()})
            for index, slot in self.slots.items()
        }
        return replace(self, slots=slots)

    def with_new_file(self, file: str, text: str | None) -> Self:
        """A document whose file had this name, and is gone, must not take this for its own."""

        def convert(document: Document) -> Document:
            is_another = document.file == file and document.saved != text
            return replace(document, file=None, saved="", on_disk=None) if is_another else document

        return self.with_each_document(convert)

    def unsaved_sounds_lost_in(self, later: "Work") -> Iterator[tuple[Document, str]]:
        """Each that no Undo or Redo leads to any more, with its newest text."""
        kept = {key for slot in later.slots.values() for key in slot.documents}
        for slot in self.slots.values():
            newest = {each.document: each.text for each in slot.versions}
            for key, text in newest.items():
                if key not in kept and not slot.documents[key].is_saved(text):
                    yield slot.documents[key], text
