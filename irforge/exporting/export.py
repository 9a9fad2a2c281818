"""`export`: an IR at the rate, depth, layout and length that a loader takes."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.chain.finish import Finish
from irforge.core import notices
from irforge.core.audio import IR, Bits, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Layout, Routing
from irforge.core.quantities import duration
from irforge.dsp.levels import CEILING, energy, gain_to_db, peak, pooled_power
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spatial.routing import output_sets
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.extent import end_at, frames_above, onset_frame
from irforge.dsp.temporal.resampling import at_rate, resampled_response
from irforge.exporting.targets import Target
from irforge.files.decoding import stored_peak
from irforge.files.labels import Label
from irforge.files.paths import is_file
from irforge.files.writing import Written, write_audio

_NEGLIGIBLE = 1e-7
_MOST_LEAD_SECONDS = 0.003
_FADE_FRAMES = 128
_BARE_HEADER_BYTES = 44


@dataclass(frozen=True)
class Export(Written):
    layout: Layout
    energy_lost: float  # As a share.
    gain_db: float = 0.0  # What its format, or `normalize`, made it be raised by.


def export_paths(target: Target, output: Path, routing: Routing | None = None) -> list[Path]:
    """A file for each channel can be named only once the IR's `routing` is known."""
    if target.suffix and output.suffix.lower() not in (target.suffix, *[".wav"] * target.fuma):
        name = output.with_suffix(target.suffix)
        raise IrforgeError(f"{target.loader} takes {target.suffix} files. Name it {name}.")
    if target.mono_files:
        names = routing.channel_names if routing else ()
        return [output.with_stem(f"{output.stem}.{name}") for name in names]
    return (
        [output.with_stem(f"{output.stem} {side}") for side in "LR"] if target.split else [output]
    )


def is_bare_export(path: Path, target: Target) -> bool:
    """Whether it is irforge's file for guitar. That has no tag, but an exact size and peak."""
    if target.frames is None or not is_file(path):
        return False
    bits = 32 if target.bits == "float" else target.bits
    if path.stat().st_size != _BARE_HEADER_BYTES + target.frames * bits // 8:
        return False
    return abs(stored_peak(path) - CEILING) <= 2.0**-bits


def export(
    ir: IR, target: Target, output: Path, *, label: Label | None = None, gain: float | None = None
) -> list[Export]:
    """The `label` is by default its recipe's, and the `gain` its `own_gain`."""
    label = label or Label.of_recipe(ir.recipe.tables if ir.recipe else {})
    ir, lost = convert(ir, target)
    gain = own_gain(ir, target) if gain is None else gain
    if gain != 1:
        ir = ir.with_samples(ir.samples * gain)
    if target.bits == 16 and not target.frames:
        ir = _dither_to_16_bits(ir)
    if ir.routing.is_crossed and target.true_stereo_caveat:
        notices.warn(target.true_stereo_caveat)
    if ir.routing.order and target.fuma and target.suffix == ".wav":
        notices.warn(f"{target.loader} takes ambisonics to be FuMa, so it was written as that.")
    # Float where 24 bits would clip, so that the level, and the balance of a pair, is kept.
    may_float = "float" in target.depths and output.suffix.lower() != ".flac"
    bits: Bits = "float" if peak(ir.samples) > 1 and may_float else target.bits
    parts = [ir]
    if target.split or target.mono_files:
        sets = output_sets(ir) if target.split else ir.samples[:, None]
        parts = [ir.with_samples(each) for each in sets]
    # Hardware gets a bare header, with no tag in it.
    command, label = ("", Label()) if target.frames else ("export", label)
    exports = []
    for part, path in zip(parts, export_paths(target, output, ir.routing), strict=True):
        written = write_audio(
            part, path, bits=bits, command=command, fuma=target.fuma, label=label, keeps_level=True
        )
        gain_db = 0.0 if target.frames else gain_to_db(gain * written.gain)
        exports.append(
            Export(**vars(written), layout=part.layout, energy_lost=lost, gain_db=gain_db)
        )
    return exports


def convert(ir: IR, target: Target) -> tuple[IR, float]:
    """In the target's layout, rate and length, at its own level; and the share of energy cut."""
    rate, layout = target.shape_of(ir)
    is_chosen = target.layout and not target.frames
    ir = to_layout(ir, layout) if is_chosen else _in_a_layout_of(target, ir)
    if target.frames is not None:
        return _for_guitar(ir, rate, target.frames, target.length_seconds)
    ir = to_layout(at_rate(ir, rate), layout)
    if target.length_seconds is None:
        return ir, 0.0
    frames = math.floor(round(target.length_seconds * rate, 6))
    if frames >= ir.frames:
        return ir, 0.0
    if frames <= (onset := onset_frame(ir.samples)):
        raise IrforgeError(
            f"--length is {duration(target.length_seconds)}, and the sound starts only at "
            f"{duration(onset / rate)}. Make it longer."
        )
    kept = end_at(ir.samples, frames, rate)
    return ir.with_samples(kept), 1 - energy(kept) / energy(ir.samples)


def own_gain(converted: IR, target: Target) -> float:
    """What `normalize` asks for. By default, 16 bits and guitar gear get all that they can hold."""
    needs_peak = target.frames is not None or target.bits == 16
    wanted = target.normalize or ("peak" if needs_peak else "none")
    return Finish(normalize=wanted).gain_for(converted)


def shared_gain_limit(converted: IR, target: Target) -> float:
    """The most that this IR allows as a set's one gain. The least of these suits them all."""
    most = math.inf if target.bits == "float" else 1 / peak(converted.samples)
    gain = own_gain(converted, target)
    return gain if gain <= most else CEILING * most


def _in_a_layout_of(target: Target, ir: IR) -> IR:
    if (layout := target.layouts.get(ir.layout)) is None:
        return ir
    risk = ", and would take it for quad" * (ir.routing.is_crossed and target.suffix != ".amb")
    notices.warn(f"{target.loader} has no {ir.layout}{risk}, so it was converted to {layout}.")
    return to_layout(ir, layout)


def _dither_to_16_bits(ir: IR) -> IR:
    """And fade it out before its tail is under the last bit."""
    step, block = 2.0**-15, max(1, ir.sample_rate // 50)
    audible = frames_above(ir.samples, step**2 / 4, block) or ir.frames
    samples = ir.samples[:, : audible + block]
    random = np.random.RandomState(0)
    dither = step * random.triangular(-1, 0, 1, samples.shape) * (samples != 0)
    return ir.with_samples(fade(samples + dither, fade_out=samples.shape[1] - audible))


def _for_guitar(ir: IR, rate: int, frames: int, seconds: float | None) -> tuple[IR, float]:
    """One that is cut to fewer `seconds` is padded, since the hardware wants its `frames`."""
    # Not a mixdown, in which two microphones would comb-filter each other.
    first = next(channel for channel in ir.samples if channel.any())[None]
    if ir.channels > 1 and energy(ir.samples - first) > 1e-4 * energy(first):
        notices.warn("The target is mono, so it gets the IR's left channel.")
    samples = _from_onset(resampled_response(first, ir.sample_rate, rate)[0], rate)
    end = frames if seconds is None else max(2, math.floor(seconds * rate))
    lost = energy(samples[:, end:]) / energy(samples)
    ramp = min(_FADE_FRAMES, end // 8) if lost > _NEGLIGIBLE else 0
    kept = fix_length(fade(fix_length(samples, end), fade_out=ramp), frames)
    if lost > 0.01 and seconds is None:
        notices.warn(
            f"The target holds {duration(frames / rate)}, which loses {lost:.0%} of the "
            "IR's energy."
        )
    return IR(kept, rate), lost


def _from_onset(samples: Samples, rate: int) -> Samples:
    """Without the silence before it, but with the ring that its response depends on."""
    onset = onset_frame(samples)
    earliest = max(0, onset - round(_MOST_LEAD_SECONDS * rate))
    so_far = np.cumsum(pooled_power(samples[:, earliest:onset]))
    return samples[:, earliest + int(np.count_nonzero(so_far <= _NEGLIGIBLE * energy(samples))) :]
