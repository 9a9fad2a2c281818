"""Steps applied to an IR in memory."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from irforge.core import limits
from irforge.core.audio import IR, checked_ir
from irforge.recipe.model import Header, build_chain, chain_stages, tidy_tables
from irforge.recipe.syntax import from_python
from irforge.recipe.validation import build
from irforge.rendering.cache import Rendered
from irforge.rendering.hashing import check_references
from irforge.rendering.render import resources_for
from irforge.rendering.stages import run_stage


def shape(
    ir: IR,
    *steps: Mapping[str, Any],
    seed: int = 0,
    tempo_bpm: float | None = None,
    trust: bool = False,
) -> IR:
    """Apply steps to an IR in memory.

    There is no finish: the IR is not normalised or trimmed, and keeps its gain.

    Args:
        ir: The IR to start from. It is not changed.
        *steps: Each as a dict with the keys of a recipe's `[[chain]]` table. Paths start from the
            current folder.
        seed: Picks the random numbers of the steps that use any.
        tempo_bpm: The tempo, for times that are given in beats.
        trust: Whether a step may load a plugin from outside the system's plugin folders.

    Returns:
        A new IR at the same rate and in the same layout. It carries no recipe.

    Raises:
        IrforgeError: A step is not valid, or leaves the IR silent or over 120 s long.

    >>> room = read_ir("room.wav")
    >>> late = shape(room, {"type": "lowpass_filter"}, {"type": "predelay", "delay_ms": 250})
    >>> round(analyze(late).onset_seconds, 2)
    0.25
    """
    limits.check_rate(checked_ir(ir).sample_rate)
    header = build(Header, from_python({"seed": seed, "tempo_bpm": tempo_bpm}), "shape", "")
    tables = tidy_tables({"chain": from_python(steps)})
    stages = chain_stages(build_chain(tables, header.tempo_bpm), header.tempo_bpm)
    resources = resources_for(Path.cwd(), trust=trust)
    check_references(stages, resources)
    done = Rendered(ir.with_samples(ir.samples.copy()))
    for stage in stages:
        done = run_stage(stage, done, header, resources)
    return done.ir
