"""The step that puts a tail in a key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from irforge.core.audio import IR
from irforge.core.declaration import setting
from irforge.core.errors import IrforgeError
from irforge.core.fields import shown
from irforge.core.parts import Context, Step, sha256_setting
from irforge.core.units import pitch_class
from irforge.decay.fixed.resonances import on_notes
from irforge.dsp.spectral.partials import find_partials

Scale = Literal[
    "major", "minor", "pentatonic", "minor-pentatonic", "harmonic-minor", "dorian", "phrygian",
    "lydian", "mixolydian", "blues", "whole-tone", "chromatic", "major-chord", "minor-chord",
    "major-7", "minor-7", "dominant-7", "sus2", "sus4", "fifth", "octave",
]  # fmt: skip

_SEMITONES: dict[Scale, tuple[int, ...]] = {
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "pentatonic": (0, 2, 4, 7, 9),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole-tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
    "major-chord": (0, 4, 7),
    "minor-chord": (0, 3, 7),
    "major-7": (0, 4, 7, 11),
    "minor-7": (0, 3, 7, 10),
    "dominant-7": (0, 4, 7, 10),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "fifth": (0, 7),
    "octave": (0,),
}
_C1, _A4 = 24, 69  # MIDI note numbers.


class Tune(Step):
    """Makes the tail ring on the notes of a chord or scale in every octave, or on a sound's own."""

    may_shorten = True

    alternatives = (("root", "notes", "path"), ("scale", "notes", "path"))

    root: str | None = setting("C", help="The key note, such as D, F# or Bb")
    scale: Scale | None = setting("major", help="A scale or a chord. Fewer notes ring more clearly")
    notes: Annotated[tuple[str, ...], Field(min_length=1, max_length=24)] | None = setting(
        None, help='In place of root and scale: ["D", "F", "A"]'
    )
    amount: float = setting(0.8, within=(0, 1), help="0 is untouched, 1 is nothing but the notes")
    path: str | None = setting(
        None, help="In place of those: a sound, whose partials are the notes", file="sound"
    )
    a4_hz: float = setting(440.0, within=(380, 500), help="Concert pitch", advanced=True)
    sha256: str | None = sha256_setting()

    @model_validator(mode="after")
    def _names_notes(self) -> Self:
        for name in self.notes or [self.root or ""] * (self.path is None):
            if pitch_class(name) is None:
                place = "notes with" if self.notes else "root ="
                raise ValueError(
                    f"has {place} {shown(name)}, which is no note. Write a letter from A to G, "
                    'with # or b if needed. D minor is root = "D" with scale = "minor".'
                )
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        if not self.amount:
            return ir
        share = 1 - (1 - self.amount) ** 2
        if self.path is not None:
            return self._on_partials(ir, context.pinned(self.path, self.sha256), share, context)
        if self.notes:
            classes = {pitch_class(name) for name in self.notes}
        else:
            root = pitch_class(self.root or "C") or 0
            classes = {(root + each) % 12 for each in _SEMITONES[self.scale or "major"]}
        every = (self.a4_hz * 2 ** ((n - _A4) / 12) for n in range(_C1, 137) if n % 12 in classes)
        notes = [hz for hz in every if hz < 0.48 * ir.sample_rate]
        return on_notes(ir, notes, share)

    def _on_partials(self, ir: IR, path: str, share: float, context: Context) -> IR:
        hz, powers = find_partials(context.resources.audio(path, 0, None))
        if not (heard := hz < 0.48 * ir.sample_rate).any():
            raise IrforgeError(
                f'"{path}" has no steady pitch to take notes from. Use a held note or a chord.'
            )
        # Halved in dB: the sound that is played through it brings its own balance again.
        return on_notes(ir, hz[heard].tolist(), share, powers[heard] ** 0.5)
