import os
import subprocess
import tomllib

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


@pytest.mark.parametrize(("redirect", "code"), [(">/dev/full", 1), ("2>&-", 0)])
def test_a_useless_output_stream_is_no_crash(redirect, code):
    if not os.path.exists("/dev/full"):  # noqa: PTH110
        pytest.skip("there is no /dev/full")
    line = ["sh", "-c", f'"$@" {redirect}', "sh", *IRFORGE, "analyze", "sun-slap", "--json"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert done.returncode == code
    assert done.stderr == "error: Cannot print the result: No space left on device.\n" * code
