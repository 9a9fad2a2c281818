"""`export`: an IR at the rate, depth, layout and length that a loader takes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR, Bits, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Layout, Routing
from irforge.core.quantities import duration
from irforge.dsp.levels import CEILING, energy, gain_to_db, peak, pooled_power
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spatial.routing import output_sets
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.dsp.temporal.extent import frames_above, onset_frame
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
    gain_db: float = 0.0  # What the format made it be raised by.


def export_paths(target: Target, output: Path, routing: Routing | None = None) -> list[Path]:
    """A file for each channel can be named only once the IR's `routing` is known."""
    if output.suffix.lower() not in (target.suffix, *[".wav"] * target.fuma):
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
    if path.stat().st_size != _BARE_HEADER_BYTES + target.frames * target.bits // 8:
        return False
    return abs(stored_peak(path) - CEILING) <= 2.0**-target.bits


def export(ir: IR, target: Target, output: Path) -> list[Export]:
    ir, lost, gain = _in_a_layout_of(target, ir), 0.0, 1.0
    if target.frames is not None:
        ir, lost = _for_guitar(ir, target.sample_rate or ir.sample_rate, target.frames)
    else:
        ir = at_rate(ir, target.sample_rate or ir.sample_rate)
        if ir.channels < target.least_channels:
            ir = to_layout(ir, "true-stereo" if target.split else "stereo")
        if target.bits == 16:
            ir, gain = _for_16_bits(ir)
    if ir.routing.is_crossed and target.true_stereo_caveat:
        notices.warn(target.true_stereo_caveat)
    if ir.routing.order and target.fuma and target.suffix == ".wav":
        notices.warn(f"{target.loader} takes ambisonics to be FuMa, so it was written as that.")
    # Float where 24 bits would clip, so that the level, and the balance of a pair, is kept.
    bits: Bits = "float" if peak(ir.samples) > 1 and target.takes_float else target.bits
    parts = [ir]
    if target.split or target.mono_files:
        sets = output_sets(ir) if target.split else ir.samples[:, None]
        parts = [ir.with_samples(each) for each in sets]
    exports = []
    for part, path in zip(parts, export_paths(target, output, ir.routing), strict=True):
        # Hardware gets a bare header, with no tag in it.
        command = "" if target.frames else "export"
        written = write_audio(
            part,
            path,
            bits=bits,
            command=command,
            fuma=target.fuma,
            label=Label() if target.frames else None,
        )
        gain_db = 0.0 if target.frames else gain_to_db(gain * written.gain)
        exports.append(
            Export(**vars(written), layout=part.layout, energy_lost=lost, gain_db=gain_db)
        )
    return exports


def _in_a_layout_of(target: Target, ir: IR) -> IR:
    if (layout := target.layouts.get(ir.layout)) is None:
        return ir
    risk = ", and would take it for quad" * (ir.routing.is_crossed and target.suffix != ".amb")
    notices.warn(f"{target.loader} has no {ir.layout}{risk}, so it was converted to {layout}.")
    return to_layout(ir, layout)


def _for_16_bits(ir: IR) -> tuple[IR, float]:
    """At full scale, dithered, and faded out before its tail is under the last bit."""
    gain, step = CEILING / peak(ir.samples), 2.0**-15
    block = max(1, ir.sample_rate // 50)
    audible = frames_above(gain * ir.samples, step**2 / 4, block) or ir.frames
    samples = gain * ir.samples[:, : audible + block]
    random = np.random.RandomState(0)
    dither = step * random.triangular(-1, 0, 1, samples.shape) * (samples != 0)
    return ir.with_samples(fade(samples + dither, fade_out=samples.shape[1] - audible)), gain


def _for_guitar(ir: IR, rate: int, frames: int) -> tuple[IR, float]:
    # Not a mixdown, in which two microphones would comb-filter each other.
    first = next(channel for channel in ir.samples if channel.any())[None]
    if ir.channels > 1 and energy(ir.samples - first) > 1e-4 * energy(first):
        notices.warn("The target is mono, so it gets the IR's left channel.")
    samples = _from_onset(resampled_response(first, ir.sample_rate, rate)[0], rate)
    lost = energy(samples[:, frames:]) / energy(samples)
    kept = fade(fix_length(samples, frames), fade_out=_FADE_FRAMES if lost > _NEGLIGIBLE else 0)
    if lost > 0.01:
        notices.warn(
            f"The target holds {duration(frames / rate)}, which loses {lost:.0%} of the "
            "IR's energy."
        )
    return IR(kept * CEILING / peak(kept), rate), lost


def _from_onset(samples: Samples, rate: int) -> Samples:
    """Without the silence before it, but with the ring that its response depends on."""
    onset = onset_frame(samples)
    earliest = max(0, onset - round(_MOST_LEAD_SECONDS * rate))
    so_far = np.cumsum(pooled_power(samples[:, earliest:onset]))
    return samples[:, earliest + int(np.count_nonzero(so_far <= _NEGLIGIBLE * energy(samples))) :]
