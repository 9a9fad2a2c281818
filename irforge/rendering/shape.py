"""Steps applied to an IR in memory."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from irforge.chain.controls import Controls
from irforge.core import limits
from irforge.core.audio import IR, checked_ir
from irforge.recipe.keys import setting_named
from irforge.recipe.model import Header, build_chain, build_controls, shaping_stages, tidy_tables
from irforge.recipe.syntax import from_python
from irforge.recipe.validation import build
from irforge.rendering.cache import Rendered
from irforge.rendering.cuts import warn_of_undone_cut
from irforge.rendering.hashing import check_references
from irforge.rendering.render import resources_for
from irforge.rendering.stages import foresee_length, run_stage


def shape(
    ir: IR,
    *steps: Mapping[str, Any],
    seed: int = 0,
    tempo_bpm: float | None = None,
    trust: bool = False,
    **controls: float | str | None,
) -> IR:
    """Apply steps, and then controls, to an IR in memory.

    There is no finish: the IR is not normalised or trimmed, and keeps its gain.

    Args:
        ir: The IR to start from. It is not changed.
        *steps: Each as a dict with the keys of a recipe's `[[chain]]` table. Paths start from the
            current folder.
        seed: Picks the random numbers of the steps that use any.
        tempo_bpm: The tempo, for times that are given in beats.
        trust: Whether a step may load a plugin from outside the system's plugin folders.
        **controls: Each states the result: `decay_seconds` or `decay_beats` (T30 around 500 Hz
            and 1 kHz), `high_decay_ratio` (8 kHz over that), `low_decay_ratio` (125 Hz), `size`,
            `predelay_ms` or `predelay_beats`, `attack_ms`, `early_db`, `low_cut_hz`,
            `high_cut_hz`, `width`, and `length_seconds` or `length_beats`. One that cannot apply,
            or that misses by over 10%, gives an `IrforgeWarning`.

    Returns:
        A new IR at the same rate and in the same layout. It carries no recipe, but
        `play_through` still finds the playback that the old one had.

    Raises:
        IrforgeError: A step is not valid, or leaves the IR silent or over 120 s long.

    >>> room = read_ir("room.wav")
    >>> hall = analyze(shape(room, {"type": "restore"}, decay_seconds=3, predelay_ms=40))
    >>> round(hall.broadband.t30_seconds), round(hall.onset_seconds, 3)
    (3, 0.04)
    """
    limits.check_rate(checked_ir(ir).sample_rate)
    header = build(Header, from_python({"seed": seed, "tempo_bpm": tempo_bpm}), "shape", "")
    named = {setting_named(key, Controls) or key: value for key, value in controls.items()}
    tables, tempo = tidy_tables(from_python({"chain": steps, "controls": named})), header.tempo_bpm
    stages = shaping_stages(build_chain(tables, tempo), build_controls(tables, tempo), tempo)
    resources = resources_for(Path.cwd(), trust=trust)
    check_references(stages, resources)
    done = Rendered(ir.with_samples(ir.samples.copy()))
    for index, stage in enumerate(stages):
        foresee_length(stages[index:], done.ir.seconds, ir.sample_rate, ir.layout)
        done = run_stage(stage, done, header, resources)
    warn_of_undone_cut(done)
    return done.ir
