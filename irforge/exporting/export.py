"""`export`: an IR at the rate, depth, layout and length that a loader takes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.core import notices
from irforge.core.audio import IR, Bits, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Layout
from irforge.core.quantities import duration
from irforge.dsp.converting import to_layout
from irforge.dsp.extent import onset_frame
from irforge.dsp.fades import faded
from irforge.dsp.levels import CEILING, energy, peak, pooled_power
from irforge.dsp.padding import fix_length
from irforge.dsp.resampling import at_rate, resampled_response
from irforge.dsp.routing import output_sets
from irforge.exporting.targets import Target
from irforge.files.writing import Written, write_audio

_NEGLIGIBLE = 1e-7
_MOST_LEAD_SECONDS = 0.003
_FADE_FRAMES = 128


@dataclass(frozen=True)
class Export(Written):
    layout: Layout
    energy_lost: float  # As a share.


def export_paths(target: Target, output: Path) -> list[Path]:
    if output.suffix.lower() != target.suffix:
        raise IrforgeError(f"{target.loader} takes {target.suffix} files. End {output} in that.")
    return (
        [output.with_stem(f"{output.stem} {side}") for side in "LR"] if target.split else [output]
    )


def export(ir: IR, target: Target, output: Path) -> list[Export]:
    lost = 0.0
    if target.frames is not None:
        ir, lost = _for_guitar(ir, target.sample_rate or ir.sample_rate, target.frames)
    else:
        ir = at_rate(ir, target.sample_rate or ir.sample_rate)
        if ir.channels < target.least_channels:
            ir = to_layout(ir, "true-stereo" if target.split else "stereo")
    if ir.routing.is_crossed and target.true_stereo_caveat:
        notices.warn(target.true_stereo_caveat)
    # Float where 24 bits would clip, so that the level, and the balance of a pair, is kept.
    bits: Bits = "float" if peak(ir.samples) > 1 else target.bits
    parts = [ir.with_samples(pair) for pair in output_sets(ir)] if target.split else [ir]
    exports = []
    for part, path in zip(parts, export_paths(target, output), strict=True):
        # Hardware gets a bare header, with no tag in it.
        written = write_audio(part, path, bits=bits, command="" if target.frames else "export")
        exports.append(Export(**vars(written), layout=part.layout, energy_lost=lost))
    return exports


def _for_guitar(ir: IR, rate: int, frames: int) -> tuple[IR, float]:
    # Not a mixdown, in which two microphones would comb-filter each other.
    first = next(channel for channel in ir.samples if channel.any())[None]
    if ir.channels > 1 and energy(ir.samples - first) > 1e-4 * energy(first):
        notices.warn("The target is mono, so it gets the IR's left channel.")
    samples = _from_onset(resampled_response(first, ir.sample_rate, rate)[0], rate)
    lost = energy(samples[:, frames:]) / energy(samples)
    kept = faded(fix_length(samples, frames), fade_out=_FADE_FRAMES if lost > _NEGLIGIBLE else 0)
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
