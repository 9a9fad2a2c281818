"""`irforge pack`."""

from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options
from irforge.cli.changes import Changes
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError

_DROPS_SHOWN = 10


def pack(
    recipes: Annotated[
        list[str], options.ir_argument("RECIPE...", "Recipe files or factory names.")
    ],
    output: Annotated[Path, options.output_option("The folder to fill.")],
    count: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Variations of each recipe. [default: 16]"),
    ] = None,
    vary: options.Vary = None,
    grid: Annotated[
        int | None,
        typer.Option(metavar="N", min=2, help="Every combination, with N steps in a range."),
    ] = None,
    source: Annotated[
        str | None, typer.Option("--from", metavar="FOLDER", help="One IR for each sample in it.")
    ] = None,
    distinct: Annotated[
        bool, typer.Option("--distinct", help="Try many, and keep those least like each other.")
    ] = False,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Another pack.")] = 0,
    jobs: options.Jobs = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    before: options.Before = None,
    after: options.After = None,
    rate: options.Rate = None,
    bits: options.BitDepth = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Render many variations, with a page to sort, hear and pick from.

    \b
    Example:
      irforge pack liquid-hall tidal-cave --count 24 -o halls/
      irforge pack rossler --distinct --count 8 -o strange/
      irforge pack sample --from samples/ -o rooms/
    """
    from irforge.core import limits
    from irforge.packs.distinct import distinct_members
    from irforge.packs.members import Job
    from irforge.packs.packing import make_pack
    from irforge.packs.variations import Plan
    from irforge.recipe.loading import find_recipe

    if rate is not None:
        limits.check_rate(rate)
    sources = options.inputs([source], recursive, output) if source else []
    ranges = options.assignments(vary, "--vary")
    plan = Plan(count, grid, ranges, sources, options.overrides_of(overrides, layout), seed)
    changes = Changes(overrides, steps, before, after)
    texts = [changes.with_inserts(find_recipe(name)) for name in recipes]
    members = (
        distinct_members(plan, texts, workers=jobs, trust=trust)
        if distinct
        else plan.members(texts)
    )
    work = [Job(member, output, rate, options.bits_of(bits) or 24, trust) for member in members]
    made = make_pack(work, output, workers=jobs, force=force)
    lines = [f"Dropped {each['name']}: {each['reason']}" for each in made.dropped[:_DROPS_SHOWN]]
    earlier = f" ({made.reused} from an earlier run)" * bool(made.reused)
    lines.append(
        f"Kept {len(made.kept)} of {len(members)} IRs{earlier}. To hear them, open {made.index}"
    )
    failure = (
        None if made.kept else IrforgeError("Every IR was dropped. Change the recipe or ranges.")
    )
    return Report(
        {"index": made.index, "results": made.kept, "dropped": made.dropped}, lines, failure
    )
