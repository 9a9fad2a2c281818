"""A slot: one sound in hand, with its undo. It never changes: each method returns a new one."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from irforge.files.text import decode
from irforge.recipe.factory import RECIPE_SUFFIXES

UNDO_STEPS = 200
_UNDO_CHARACTERS = 2_000_000  # A slot is written to disk at each change.


@dataclass(frozen=True)
class Dialogue:
    """The take whose room a sound was matched to, and what came of it. Its files are uploads."""

    take: str
    dry: str | None
    channel: int | None
    start: str  # These two are as they were typed.
    length: str
    excerpt: str  # Of the take, to hear in place of the loop.
    facts: str
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Document:
    """What a sound is besides its text. Undo does not take back a name or a save."""

    name: str = "untitled"
    saved: str = ""  # Its text when it was last opened or saved.
    file: str | None = None  # Where Save writes, from the working folder.
    on_disk: str | None = None  # What that file was last found to hold. None if it is gone.
    generators: dict[str, str] = field(default_factory=dict)  # The recipe as each one was left.
    dialogue: Dialogue | None = None

    def __post_init__(self) -> None:
        if self.file and (
            "\0" in self.file or Path(self.file).suffix.lower() not in RECIPE_SUFFIXES
        ):
            raise ValueError("not the name of a recipe's file")

    @property
    def has_unseen_change(self) -> bool:
        return self.on_disk not in (None, self.saved)

    def is_saved(self, text: str) -> bool:
        """True if this text can be had again from where the document came from."""
        return text == self.saved and (self.file is None or self.on_disk is not None)


@dataclass(frozen=True)
class Version:
    document: str  # Its key among the slot's documents.
    text: str


@dataclass(frozen=True)
class Slot:
    """Undo may lead back to a sound that was open before, so it has a document for each."""

    documents: dict[str, Document]
    now: Version
    past: tuple[Version, ...] = ()
    future: tuple[Version, ...] = ()  # The next redo is last.
    gesture: str = ""  # Changes that share one, such as those of a drag, are undone together.

    def __post_init__(self) -> None:
        if not {each.document for each in self.versions} <= self.documents.keys():
            raise ValueError("a version has no document")

    @classmethod
    def of(cls, document: Document, text: str) -> Self:
        key = new_key()
        return cls({key: document}, Version(key, text))

    @property
    def document(self) -> Document:
        return self.documents[self.now.document]

    @property
    def is_saved(self) -> bool:
        return self.document.is_saved(self.now.text)

    @property
    def versions(self) -> tuple[Version, ...]:
        """From the oldest to the newest."""
        return *self.past, self.now, *reversed(self.future)

    def with_text(self, text: str, gesture: str = "") -> Self:
        # As it would be read back from a file, so that saving it changes nothing.
        text = decode(text.encode(errors="replace"), "The recipe")
        if text == self.now.text:
            return self
        return self._advance(replace(self.now, text=text), self.documents, gesture, future=())

    def with_opened(self, document: Document, text: str, gesture: str = "") -> Self:
        key = new_key()
        return self._advance(Version(key, text), self.documents | {key: document}, gesture, ())

    def with_file_loaded(self) -> Self:
        """With what its file now holds, as a step that can be undone."""
        if (text := self.document.on_disk) is None:
            return self
        seen = self.with_document(replace(self.document, saved=text))
        if text == self.now.text:
            return seen
        return seen._advance(replace(self.now, text=text), seen.documents, "", self.future)

    def with_document(self, document: Document) -> Self:
        return replace(self, documents=self.documents | {self.now.document: document}, gesture="")

    def with_each_text(self, convert: Callable[[str], str]) -> Self:
        """With every version of the document in hand converted."""

        def converted(version: Version) -> Version:
            is_own = version.document == self.now.document
            return replace(version, text=convert(version.text)) if is_own else version

        past, future = (tuple(map(converted, each)) for each in (self.past, self.future))
        generators = {kind: convert(text) for kind, text in self.document.generators.items()}
        slot = replace(self, now=converted(self.now), past=past, future=future)
        return slot.with_document(replace(self.document, generators=generators))

    def undo(self) -> Self:
        if not self.past:
            return self
        future = (*self.future, self.now)
        return replace(self, now=self.past[-1], past=self.past[:-1], future=future, gesture="")

    def redo(self) -> Self:
        if not self.future:
            return self
        past = (*self.past, self.now)
        return replace(self, now=self.future[-1], past=past, future=self.future[:-1], gesture="")

    def _advance(
        self,
        now: Version,
        documents: dict[str, Document],
        gesture: str,
        future: tuple[Version, ...],
    ) -> Self:
        past = self.past if gesture and gesture == self.gesture else (*self.past, self.now)
        past = past[-UNDO_STEPS:]
        while len(past) > 1 and sum(len(each.text) for each in past) > _UNDO_CHARACTERS:
            past = past[1:]
        kept = {each.document: documents[each.document] for each in (now, *past, *future)}
        return type(self)(kept, now, past, future, gesture)


def new_key() -> str:
    return os.urandom(6).hex()
