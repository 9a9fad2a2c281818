"""`irforge library` and `irforge find`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.quantities import counted, figure
from irforge.library import folders as remembered
from irforge.library.finding import USUAL_LIMIT, as_found, model_of, rooms_among, searched_entries
from irforge.library.scanning import Folder, scan
from irforge.library.search import Hit, search, why_none
from irforge.library.words import parse_words
from irforge.speech.part import Part

_WIDEST_NAME = 36  # The file's own column has it whole.
_ADD = "Add a folder of your own: irforge library FOLDER"


def library(
    folders: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FOLDER...]", help="Folders of IRs, with all their subfolders."),
    ] = None,
    forget: Annotated[
        bool, typer.Option("--forget", help="Drop these folders. Their files stay as they are.")
    ] = False,
) -> Report:
    """Remember folders of IRs, for `find` and the studio. Alone, it lists them.

    \b
    Example:
      irforge library ~/IRs ~/Downloads/halls
      irforge library --forget ~/Downloads/halls
    """
    lines = []
    if forget and not folders:
        raise IrforgeError("--forget takes the folder to drop. `irforge library` lists them.")
    if folders and forget:
        lines = [f"Forgot {each}" for each in remembered.forget(folders)]
    elif folders:
        remembered.remember([remembered.real_folder(each) for each in folders])
    scanned = scan(remembered.remembered_folders(), retry=not forget)
    for folder in scanned:
        state = counted(folder.count, "IR")
        if folder.is_away:
            state = f"away, with {state}. Is its drive unplugged?"
        lines.append(f"{folder.path}: {state}")
        lines += [f"  Left out: {each.reason}" for each in folder.unreadable]
    hint = "Search: irforge find dark plate 2s" if scanned else f"The library is empty. {_ADD}"
    return Report(_state_of(scanned), [*lines, hint])


def _state_of(folders: Sequence[Folder]) -> dict[str, object]:
    return {
        "folders": [
            {"folder": each.path, "count": each.count, "away": each.is_away} for each in folders
        ],
        "unreadable": [file for each in folders for file in each.unreadable],
    }


def find(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[WORD...]",
            help="From names, folders, tags and descriptions. Or measured: dark, bright, short, "
            "long, wide, narrow, mono, dense, sparse, noisy, a character, a layout, 2s, 1-2s.",
        ),
    ] = None,
    like: Annotated[
        str | None,
        typer.Option("--like", metavar="IR", help="An IR, a recipe or speech, to sort by."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option("--in", metavar="FOLDER", help="Search only there, remembered or not."),
    ] = None,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="The most to show.")] = USUAL_LIMIT,
    speech: options.Speech = False,
    channel: options.Channel = None,
    start: options.Start = None,
    duration: options.Duration = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Search your folders and the factory's recipes, by words, measurements and likeness.

    \b
    Example:
      irforge find dark plate 2s
      irforge find --like take.wav --in ~/IRs
    """
    if layout and like is None:
        raise IrforgeError(f"--layout is for --like. To search by it, use it as a word: {layout}.")
    parsed = parse_words(words or ())
    part = Part(channel, start, duration)
    model, estimate = model_of(like, part, insists=speech, layout=layout, trust=trust)
    entries, folders = searched_entries(only or None)
    entries = rooms_among(entries) if estimate else entries
    hits = search(entries, parsed, model)
    results = [as_found(*hit) for hit in hits[:limit]]
    lines = _table(hits[:limit]) if results else [why_none(entries, parsed)]
    if len(hits) > limit:
        lines.append(f"These are the first {limit} of {len(hits)}. --limit shows more.")
    lines += [] if folders else [f"Only the factory's recipes were searched. {_ADD}"]
    data = [
        {key: value for key, value in plain(each).items() if like or key != "distance"}
        for each in results
    ]
    found = {"results": data, "total": len(hits)} | _state_of(folders)
    if estimate:
        from irforge.reports.estimates import estimate_sentences

        return Report(found | {"estimate": estimate}, [*estimate_sentences(estimate), "", *lines])
    return Report(found, lines)


def _table(hits: Sequence[Hit]) -> list[str]:
    rows = [("Distance", "Name", "Decay", "Measured", "File")]
    for entry, distance in hits:
        assert entry.figures
        each, decay = as_found(entry, distance), entry.figures.time_text
        name = (
            each.name if len(each.name) <= _WIDEST_NAME else f"{each.name[: _WIDEST_NAME - 3]}..."
        )
        more = f" and {len(each.files) - 1} more" * (len(each.files) > 1)
        file = f"{each.file}{more}" if each.file else "factory recipe"
        rows.append((figure(distance, 1), name, decay, " ".join(each.words), file))
    shown = [row[hits[0][1] is None :] for row in rows]
    return text.table(shown, right_from=len(rows[0]))  # A path that is wrapped cannot be copied.
