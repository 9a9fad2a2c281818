import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from irforge.chain import STEPS
from promises.pins import commands
from support.commands import IRFORGE, parsed, refusal, report, run, spawn
from support.make import recipe


@pytest.mark.parametrize("command", dict(commands()))
def test_every_command_has_an_example_and_the_shared_flags(command):
    text = run(*command.split(), "--help").out
    assert f"irforge {command}" in text.partition("Example:")[2]
    assert "--json" in text
    assert "--debug" in text


def test_recipes_are_listed_and_printed():
    listed = report("recipes")["recipes"]
    assert {"name": "sun-slap", "generator": "periodic"}.items() < next(
        each for each in listed if each["name"] == "sun-slap"
    ).items()
    assert tomllib.loads(run("recipes", "Liquid Hall").out)["generator"]["type"] == "lorenz"
    assert 'Did you mean "liquid-hall"?' in refusal("recipes", "liquid-hal")


def test_settings_are_listed_with_their_ranges():
    listed = run("generators", "lorenz").out
    assert "rho = 28  (0 to 400, or a table of those by frequency)" in listed
    assert "system_time  (10 to 10000000)" in listed
    assert [step["name"] for step in report("steps")["steps"]] == list(STEPS)


@pytest.mark.parametrize("arguments", [("render", "nothing"), ("render", "--bits", "8")])
def test_an_error_is_json_too(arguments):
    outcome = run(*arguments, "--json")
    assert outcome.code == 2
    assert parsed(outcome.out).keys() == {"error", "warnings"}


def test_debug_shows_the_traceback():
    assert "Traceback" in spawn("render", "nothing", "--debug").err


def test_a_recipe_cannot_drive_the_terminal():
    assert "\x1b" not in refusal("render", recipe(generator={"type": "\x1b[2J"}))


def test_the_shell_completes_recipe_names():
    words = {
        "_IRFORGE_COMPLETE": "complete_bash",
        "COMP_WORDS": "irforge render liq",
        "COMP_CWORD": "2",
    }
    assert spawn(env=os.environ | words).out.split() == ["liquid-hall"]


def test_help_and_the_recipe_list_do_not_wait_for_numpy():
    for arguments in (["--help"], ["recipes"]):
        imports = spawn(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).err
        assert "typer" in imports
        assert "numpy" not in imports


ANALYZE = ["analyze", "sun-slap", "--json"]


def test_output_that_cannot_be_written_is_an_error_and_no_crash():
    Path("read only").touch()
    with Path("read only").open("rb") as output:
        done = subprocess.run(
            [*IRFORGE, *ANALYZE], stdout=output, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr) == (
        1,
        "error: Cannot print the result: Bad file descriptor.\n",
    )


def test_it_runs_with_no_stream_for_errors():
    closed = "import os, sys; os.close(2); sys.stderr = sys.__stderr__ = None"
    program = f"{closed}; from irforge.cli.main import main; main()"
    done = subprocess.run([sys.executable, "-c", program, *ANALYZE], stdout=subprocess.PIPE)
    assert (done.returncode, parsed(done.stdout)["warnings"]) == (0, [])
