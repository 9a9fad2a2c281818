"""Making one member of a pack: its IR, picture, preview and record."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from irforge.analysis.analysis import analyze
from irforge.audition.mixing import own_mix, player_for
from irforge.core import notices
from irforge.core.audio import IR, Audio, Bits
from irforge.core.document import Table
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.plain import plain
from irforge.dsp.levels import energy
from irforge.dsp.sources import built_in
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.extent import onset_frame
from irforge.files.folders import PACK_PREVIEWS
from irforge.files.paths import is_file
from irforge.files.safety import disk_faults, drafts_marked, write_bytes, write_text
from irforge.files.writing import mp3_bytes, write_audio
from irforge.packs.sidecar import sidecar
from irforge.packs.variations import Member
from irforge.playback.settings import Playback
from irforge.recipe.model import Recipe
from irforge.recipe.playing import playback_of
from irforge.rendering.render import render_recipe, result_hash
from irforge.reports.clips import clips_of, matched_clips, shared_mix
from irforge.reports.thumbnails import thumbnail

_SKETCH_SIZE = 256
_CLICK_FRAMES = 4


@dataclass(frozen=True)
class Record:
    """Written last, so a member that has one is whole. `key` identifies what was asked for."""

    key: str
    dropped: str = ""
    figures: Table = field(default_factory=dict)
    sketch: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    member: Member
    folder: Path
    sample_rate: int | None
    bits: Bits
    trust: bool
    # Whoever asked for the pack, of whom a worker's process knows nothing.
    audience: notices.Audience = field(default_factory=notices.audience)

    @property
    def files(self) -> tuple[Path, ...]:
        """The IR, its preview, its picture and its sidecar."""
        name, previews = self.member.name, self.folder / PACK_PREVIEWS
        return self.folder / f"{name}.wav", *(
            previews / f"{name}.{end}" for end in ("mp3", "png", "js")
        )

    @property
    def record_file(self) -> Path:
        return self.folder / PACK_PREVIEWS / f"{self.member.name}.json"

    @property
    def targets(self) -> tuple[Path, ...]:
        return *self.files, self.record_file

    def earlier_record(self) -> Record | None:
        """The record of a run before, if that made the same thing and it is all still there."""
        with suppress(OSError, TypeError, ValueError):
            record = Record(**json.loads(self.record_file.read_text(encoding="utf-8")))
            if record.key == self._key() and not record.dropped and all(map(is_file, self.files)):
                return record
        return None

    def run(self, pack_id: str) -> Record:
        with drafts_marked(pack_id):
            return self._made()

    def _made(self) -> Record:
        # Before rendering, so that a source which changes meanwhile is noticed next time.
        key, listener = self._key(), notices.Collector(self.audience)
        with disk_faults(self.record_file):
            self.record_file.unlink(missing_ok=True)
        try:
            with notices.listening(listener):
                recipe = self.member.text.recipe(self.member.overrides)
                ir = render_recipe(
                    recipe, sample_rate=self.sample_rate, trust=self.trust, offers=False
                )
        except EquipmentError:
            raise
        except IrforgeError as error:
            return Record(key, dropped=str(error).removeprefix(f"{self.member.text.name}: "))
        if is_dud(ir, recipe):
            return Record(key, dropped="It is one click.")
        audio, preview, picture, script = self.files
        with notices.listening(listener):
            written = write_audio(ir, audio, bits=self.bits)
            write_bytes(preview, mp3_bytes(self._preview(ir)))
        write_bytes(picture, thumbnail(ir))
        with disk_faults(audio):
            wav = audio.read_bytes()
        write_text(script, sidecar(ir.with_samples(ir.samples * written.gain), wav))
        facts = plain(written)
        del facts["file"]  # The folder may move.
        record = Record(key, "", facts | _figures(ir), _sketch(ir), listener.warnings)
        write_text(self.record_file, json.dumps(asdict(record)))
        return record

    def _preview(self, ir: IR) -> Audio:
        mix = shared_mix([ir]) if (own := own_mix(ir)) is None else own
        try:
            return clips_of(_phrase(), [player_for(ir, mix, downmix=True, trust=self.trust)])[1]
        except IrforgeError as error:  # The IR is good, whatever became of an effect.
            notices.warn(f"Its preview is of the IR alone. {error}")
            return matched_clips(_phrase(), [ir], mix)[1]

    @cached_property
    def playback(self) -> Playback:
        return self.member.text.recipe(self.member.overrides).playback

    def _key(self) -> str:
        try:
            recipe = self.member.text.recipe(self.member.overrides)
            return result_hash(recipe, self.folder, self.sample_rate, self.bits, trust=self.trust)
        except IrforgeError:  # It is dropped, with the reason, when it is rendered.
            return ""


@cache
def _phrase() -> Audio:
    """A kick, a snare and two notes: enough to judge by, and quick to make a thousand of."""
    drums, pluck = built_in("drums"), built_in("pluck")
    parts = (
        drums.samples[:, : round(0.85 * drums.sample_rate)],
        pluck.samples[:, : round(0.58 * pluck.sample_rate)],
    )
    return drums.with_samples(np.concatenate([fade(part, fade_out=2000) for part in parts], axis=1))


def is_dud(ir: IR, recipe: Recipe) -> bool:
    """Whether it is a lone impulse at the start. A lone echo is a delay, which someone may want."""
    if recipe.playback.in_use:
        return False
    onset = onset_frame(ir.samples)
    first = ir.samples[:, : onset + _CLICK_FRAMES]
    return onset < ir.sample_rate // 500 and energy(first) > 0.98 * energy(ir.samples)


def _figures(ir: IR) -> Table:
    found = analyze(ir)
    tone = found.frequency_response
    low, high = (tone.db[(tone.hz > hz / 2) & (tone.hz < hz * 2)].mean() for hz in (400, 5000))
    figures = {
        "seconds": ir.seconds,
        "onset_seconds": found.onset_seconds,
        "mid_t30_seconds": found.mid_t30_seconds,
        "t30_seconds": found.broadband.t30_seconds,
        "c80_db": found.broadband.c80_db,
        "brightness_db": high - low,
        "correlation": found.correlation,
    }
    rounded = {
        name: None if value is None else round(float(value), 3) + 0.0
        for name, value in figures.items()
    }
    played = {"playback": names} if (names := playback_of(ir).in_use) else {}
    return {"layout": ir.layout, "character": found.character} | rounded | played


def _sketch(ir: IR) -> list[float]:
    """A short unit vector whose dot product with another's is about the waveforms' correlation."""
    interleaved = ir.samples.T.reshape(1, -1)
    folded = fix_length(interleaved, -(-interleaved.size // _SKETCH_SIZE) * _SKETCH_SIZE).reshape(
        -1, _SKETCH_SIZE
    )
    sketch = (folded * np.random.RandomState(0).choice((-1, 1), folded.shape)).sum(axis=0)
    return [round(value, 4) + 0.0 for value in (sketch / np.sqrt((sketch**2).sum())).tolist()]
