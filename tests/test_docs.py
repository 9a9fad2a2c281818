import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from irforge.recipe.factory import listings
from promises.pins import commands
from support.commands import PROJECT, parsed, report, run, spawn, usually, zam
from support.examples import blocks, make_the_readers_files
from support.make import load, save
from support.measure import through
from support.studio import request, running_studio

PAGES = sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")])


def test_the_reference_tables_match_the_declarations():
    subprocess.run(
        [sys.executable, PROJECT / "scripts" / "reference_tables.py", "--check"], check=True
    )


def command_lines(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["irforge"]]


def check_syntax(words):
    known = dict(commands())
    count = 2 if words[0] == "capture" else 1
    known[" ".join(words[:count])].make_context(words[0], words[count:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8")):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists(), target
        if anchor:
            text = linked.read_text(encoding="utf-8").lower().replace("`", "")
            assert f"# {anchor.replace('-', ' ')}\n" in text


SHOWING = {page.name: page for page in PAGES if page.name != "extending.md"}


@pytest.mark.parametrize("name", usually(["README.md", "tutorial.md"], of=SHOWING))
def test_what_a_page_shows_works(name):
    page = SHOWING[name]
    if name == "plugins.md":
        zam("ZamVerb")
    make_the_readers_files()
    for text in blocks(page, "toml"):
        Path("shown.toml").write_text(text, encoding="utf-8")
        report("render", "shown.toml")
    for words in command_lines("".join(blocks(page, "sh"))):
        if {"--play", "--editor", "device", "devices", "studio"} & set(
            words
        ):  # These have their own tests.
            check_syntax(words)
            continue
        outcome = run(*words, *["--jobs", 1] * (words[0] == "pack"))
        assert outcome.code == 0, (words, outcome.err)
        if words[0] == "sweep":
            save("take.wav", 0.1 * through(load("sweep.wav"), load("room.wav")))
    for code in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("command", dict(commands()).values(), ids=dict(commands()))
def test_the_examples_in_help_are_valid(command):
    examples = command_lines(command.help.partition("Example:")[2])
    assert examples
    for words in examples:
        check_syntax(words)


@pytest.mark.thorough
def test_the_generator_package_in_the_manual_works_everywhere(monkeypatch):
    page = PROJECT / "docs" / "extending.md"
    project = tomllib.loads(blocks(page, "toml")[0])
    (module,) = project["tool"]["setuptools"]["py-modules"]
    points = project["project"]["entry-points"]["irforge.generators"]
    # What an installer would leave.
    record = Path("site", f"{module}-1.0.dist-info")
    record.mkdir(parents=True)
    Path("site", f"{module}.py").write_text(blocks(page, "python")[0], encoding="utf-8")
    (record / "METADATA").write_text(f"Name: {module}\nVersion: 1.0\n", encoding="utf-8")
    lines = ["[irforge.generators]", *(f"{name} = {home}" for name, home in points.items())]
    (record / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(Path("site").absolute()), prepend=os.pathsep)

    listing, rain, chirp = (
        parsed(spawn(*words, "--json").out) for words in command_lines(blocks(page, "sh")[0])
    )
    assert listing["generators"][0]["parameters"][1]["unit"] == "Hz"
    assert (rain["layout"], rain["decay_seconds"]) == ("true-stereo", pytest.approx(2, rel=0.15))
    assert load(chirp["file"]).any()
    with running_studio("rain") as address:
        offered = request(address, "api/setup")[1]["generators"]
    assert points.keys() <= {each["name"] for each in offered}


def test_the_gallery_has_every_factory_recipe():
    text = (PROJECT / "docs" / "gallery.md").read_text(encoding="utf-8")
    shown = re.findall(r"\*\*(.*?)\*\*<br>(.*?)<br>", text)
    assert shown == [(each.name, each.description) for each in listings()]


@pytest.mark.parametrize("page", sorted(PROJECT.glob("docs/*.md")), ids=lambda page: page.name)
def test_the_readme_lists_the_page(page):
    assert f"(docs/{page.name})" in (PROJECT / "README.md").read_text(encoding="utf-8")


def test_every_package_is_shipped():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    found = {
        ".".join(each.parent.relative_to(PROJECT).parts)
        for each in PROJECT.glob("irforge/**/__init__.py")
    }
    assert found <= set(project["tool"]["setuptools"]["packages"])
