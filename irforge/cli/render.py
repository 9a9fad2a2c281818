"""`irforge render`."""

from typing import Annotated

from irforge.cli import exporting, options
from irforge.cli.changes import Changes
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.exporting.targets import find_target
from irforge.files.paths import is_folder, user_path


def render(
    recipes: Annotated[
        list[str] | None,
        options.ir_argument(
            "RECIPE...", "Recipe or IR files, a folder of them, factory recipes or generators."
        ),
    ] = None,
    output: options.FileOrFolder = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    before: options.Before = None,
    after: options.After = None,
    source: options.Source = None,
    rate: options.Rate = None,
    bits: options.BitDepth = None,
    loader: Annotated[str | None, exporting.TARGET_OPTION] = None,
    pattern: options.NamePattern = None,
    plot: options.Plot = None,
    jobs: options.Jobs = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Render recipes to IR files that any convolver loads.

    Several, or a folder, are made on every core, and only if they have changed (or with --force).

    \b
    Example:
      irforge render liquid-hall --set decay=6 --set high_cut=5k -o hall.wav
      irforge render room.wav --add restore --set predelay=30
      irforge render --from piano.wav
      irforge render rooms/ -o out/
    """
    from irforge.cli.render_many import render_many
    from irforge.cli.render_one import Order, render_one

    if not recipes and source is None:
        raise IrforgeError(
            "Name a recipe, as in `irforge render liquid-hall`, or use --from AUDIO."
        )
    given, depth = recipes or ["sample"], options.bits_of(bits)
    target = find_target(loader).adapt(sample_rate=rate, bits=depth) if loader else None
    changes = Changes(overrides, steps, before, after, source)
    tag = exporting.tag_of(loader) if loader else ""
    order = Order(changes, layout, None if target else rate, depth, target, tag, trust, force)
    if len(given) == 1 and not (pattern is not None or _is_folder_of_recipes(given[0])):
        return render_one(given[0], order, output, plot)
    if plot:
        raise IrforgeError("--plot is for one recipe. For several, use `irforge analyze --plot`.")
    return render_many(given, order, output, pattern, workers=jobs, recursive=recursive)


def _is_folder_of_recipes(name: str) -> bool:
    return is_folder(user_path(name)) and not options.is_factory_name(name)
