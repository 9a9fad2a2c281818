"""One render, from its recipe to its files, as the flags of `irforge render` ask for it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from irforge.cli import exporting, options, text
from irforge.cli.changes import Changes
from irforge.cli.reporting import Report
from irforge.core.audio import IR, Bits
from irforge.core.document import Table
from irforge.core.plain import plain
from irforge.core.quantities import duration, signed
from irforge.exporting.targets import Target
from irforge.files.paths import user_path
from irforge.files.writing import claim_name, encoding_for, write_audio
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.recipe.playing import played_apart
from irforge.rendering.render import render_recipe
from irforge.rendering.summary import outline, summarise

if TYPE_CHECKING:
    from irforge.core.layouts import Routing


@dataclass(frozen=True)
class Delivery:
    """`ir` is at the level of its file. `lines` has one for each file, and `figures` any more."""

    ir: IR
    files: list[Path]
    data: Table
    lines: list[str]
    figures: str = ""


@dataclass(frozen=True)
class Order:
    """What is asked of every recipe. `tag` ends the default names of a `target`'s files."""

    changes: Changes
    layout: str | None
    sample_rate: int | None
    bits: Bits | None
    target: Target | None
    tag: str
    trust: bool
    force: bool

    @property
    def suffix(self) -> str:
        return self.target.suffix if self.target else ".wav"

    def stem_for(self, found: RecipeText) -> str:
        sound = self.changes.sound
        stem = "-".join(filter(None, (sound and Path(sound).stem, found.stem, self.tag)))
        return stem + "-shaped" * (found.is_plain_file and stem == found.stem)

    def claim(self, path: Path, *, chosen: bool, routing: "Routing | None" = None) -> None:
        if self.target:
            exporting.claim(self.target, path, chosen=chosen, force=self.force, routing=routing)
        else:
            encoding_for(path, self.bits, usual=24)
            claim_name(path, "render", force=self.force or chosen)

    def deliver(self, ir: IR, path: Path, *, chosen: bool) -> Delivery:
        self.claim(path, chosen=chosen, routing=ir.routing)
        played = {"playback": played_apart(ir)}
        if self.target:
            from irforge.exporting.export import export

            exports = export(ir, self.target, path)
            data = plain(exports[0]) | {"results": plain(exports)} | played
            lines = exporting.export_lines(exports, self.target)
            return Delivery(ir, [each.file for each in exports], data, lines)
        written = write_audio(ir, path, bits=self.bits)
        summary = summarise(ir := ir.with_samples(ir.samples * written.gain))
        figures = [
            *[f"decay {duration(summary.mid_t30_seconds or 0)}"] * bool(summary.mid_t30_seconds),
            f"peak {signed(summary.peak_db)} dBFS",
            f"loudness {signed(summary.loudness_gain_db)} LU",
        ]
        data, line = plain(written) | plain(summary) | played, text.wrote(written, layout=ir.layout)
        return Delivery(ir, [path], data, [line], ", ".join(figures))


def render_one(name: str, order: Order, output: str | None, plot: Path | None) -> Report:
    found, changes = find_recipe(name), order.changes
    recipe = changes.recipe(found, order.layout)
    ((path, chosen),) = options.output_paths([order.stem_for(found)], output, suffix=order.suffix)
    if changes and not chosen and path.resolve() == user_path(name).resolve():
        path = path.with_stem(f"{path.stem}-shaped")
    order.claim(path, chosen=chosen)
    outputs = options.outputs(plot)
    ir = render_recipe(recipe, sample_rate=order.sample_rate, trust=order.trust)
    made = order.deliver(ir, path, chosen=chosen)
    lines = made.lines
    if made.figures:
        lines += [*text.decay_chart(outline(made.ir, text.CHART_COLUMNS), ir.seconds), made.figures]
    if names := made.data["playback"]:
        is_carried = not order.target and path.suffix.lower() == ".wav"
        lines.append(text.playback_left_out(names, carried=is_carried))
    return Report(made.data, lines + (outputs.show([(path.name, made.ir)]) if outputs else []))
