"""`irforge render` of many recipes: on every core, and only those that have changed.

Workers render. This process names and writes, in the order given, so names never depend on timing.
"""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from irforge.cli import options
from irforge.cli.render_one import Order
from irforge.cli.reporting import Batch, Report
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError
from irforge.core.quantities import counted, some_of
from irforge.exporting import receipts
from irforge.exporting.naming import OutputFolder, Pattern, Source
from irforge.exporting.receipts import Receipt
from irforge.files.folders import Input
from irforge.files.labels import Label
from irforge.files.paths import is_file, user_path
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.rendering.render import render_recipe, result_hash
from irforge.runtime.workers import in_processes

_USUAL_FOLDER = "rendered"


@dataclass
class _Job:
    """`stem` is its default name. It has no `path` while a pattern has yet to name it."""

    given: Input
    number: int
    text: RecipeText
    order: Order
    key: str
    stem: str
    path: Path | None = None
    receipt: Receipt | None = None


def render_many(
    given: list[str],
    order: Order,
    output: str | None,
    typed_pattern: str | None,
    *,
    workers: int | None,
    recursive: bool,
) -> Report:
    pattern = None if typed_pattern is None else Pattern.parse(typed_pattern)
    if order.sample_rate is not None:
        limits.check_rate(order.sample_rate)
    inputs = options.recipes_or_irs(given, recursive, output or _USUAL_FOLDER, first="recipes")
    place = options.output_folder(output or _USUAL_FOLDER)
    folder = OutputFolder(place, (pattern and pattern.suffix) or order.suffix)
    batch, jobs, lines = Batch(len(inputs)), [], []
    for number, each in enumerate(inputs, 1):
        with batch.item(each.name):
            jobs.append(_plan(each, number, order, pattern, folder))
    todo = [job for job in jobs if job.receipt is None]
    reused = {job.number for job in jobs if job.receipt}
    with (
        notices.progress("Rendering", len(todo)) as advance,
        closing(in_processes(_render, todo, workers)) as rendered,
    ):
        for job, (ir, warnings) in zip(todo, rendered, strict=True):
            with batch.item(job.given.name):
                if isinstance(ir, IrforgeError):
                    raise ir
                lines += _deliver(job, ir, warnings, pattern, folder)
            advance(1)
    done = [(job, job.receipt) for job in jobs if job.receipt]
    for job, receipt in done:
        for warning in receipt.warnings:
            notices.warn(f"{job.given.label}: {warning}")
    if played := [job.given.label for job, receipt in done if receipt.result["playback"]]:
        lines.append(f"These files hold the IR alone, without its playback: {some_of(played)}")
    unchanged = f", and {len(reused)} had not changed" * bool(reused)
    lines.append(f"Rendered {counted(len(done) - len(reused), 'IR')} into {place}{unchanged}.")
    results = [
        {"name": job.given.name, **receipt.result, "reused": job.number in reused}
        | {"file": place / next(iter(receipt.stamps))}
        for job, receipt in done
    ]
    return Report({"results": results}, list(dict.fromkeys(lines)), batch.failure)


def _plan(
    given: Input, number: int, order: Order, pattern: Pattern | None, folder: OutputFolder
) -> _Job:
    """One that has not changed has its `receipt` already, and keeps its name."""
    text = find_recipe(given.name)
    recipe, stem = order.changes.recipe(text, order.layout), given.output_stem(order.stem_for(text))
    path = None if pattern else folder.path_for(stem)
    naming = (pattern, pattern.uses("number") and number) if pattern else path and path.name
    settings = order.sample_rate, order.bits, order.target, stem, naming
    key = result_hash(recipe, folder.folder, *settings, trust=order.trust)
    job = _Job(given, number, text, order, key, stem, path)
    earlier = receipts.earlier_receipt(given.name, folder.folder)
    if earlier and not order.force and receipts.still_holds(earlier, key, folder.folder):
        job.receipt, job.path = earlier, path or folder.path_for(earlier.stem)
    elif path:
        order.claim(path, chosen=False)
    return job


def _render(job: _Job) -> tuple[IR | IrforgeError, list[str]]:
    order = job.order
    with notices.listening(listener := notices.Collector()):
        try:
            recipe = order.changes.recipe(job.text, order.layout)
            ir = render_recipe(recipe, sample_rate=order.sample_rate, trust=order.trust)
        except IrforgeError as error:
            return error, []
    return replace(ir, trajectory=None), listener.warnings


def _deliver(
    job: _Job, ir: IR, warnings: list[str], pattern: Pattern | None, folder: OutputFolder
) -> list[str]:
    place, name = folder.folder, job.given.name
    stem = job.given.output_stem(pattern.fill(_source_of(job, ir))) if pattern else job.stem
    path = job.path or folder.path_for(stem)
    with notices.holding_warnings() as held:
        made = job.order.deliver(ir, path, chosen=False)
    stamps, earlier = receipts.stamps_of(made.files, place), receipts.earlier_receipt(name, place)
    taken = path.relative_to(place).with_suffix("").as_posix()
    job.receipt = Receipt(job.key, taken, stamps, made.data, warnings + held)
    receipts.keep_receipt(job.receipt, name, place)
    left = [each for each in (earlier.stamps if earlier else ()) if each not in stamps]
    stale = [f"  Its earlier {each} is still there." for each in left if is_file(place / each)]
    return [", ".join(filter(None, (made.lines[0], made.figures))), *made.lines[1:], *stale]


def _source_of(job: _Job, ir: IR) -> Source:
    target, label = job.order.target, Label.of_recipe(job.text.tables())
    rate, layout = target.shape_of(ir) if target else (ir.sample_rate, ir.layout)
    return Source(user_path(job.given.name), job.text.stem, job.number, ir, label, rate, layout)
