"""A public docstring is the reference, so it must be whole, and its example must run."""

import dataclasses
import doctest
import inspect
import re
import subprocess
import sys

import numpy as np
import pytest

import irforge
import irforge.generators
from support.commands import report
from support.examples import make_the_readers_files
from support.make import load, save
from support.measure import through

PUBLIC = {
    name: getattr(module, name)
    for module in (irforge, irforge.generators)
    for name in module.__all__
}
DOCUMENTED = PUBLIC | {"Audio.write": irforge.Audio.write}
PRIVATE_FIELDS = {
    "file_settings",
    "resources",
    "routing",
    "settled",
    "generated",
    "stored_playback",
}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_explains_every_argument_and_field(name):
    thing = DOCUMENTED[name]
    if inspect.isfunction(thing):
        names = set(inspect.signature(thing).parameters) - {"self"}
        assert "Returns:" in thing.__doc__
        assert "Raises:" in thing.__doc__
    else:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        names = {field.name for field in fields} - PRIVATE_FIELDS
    assert names <= set(re.findall(r"(?m)^ +\*{0,2}(\w+): ", thing.__doc__))
    assert ">>> " in thing.__doc__
    assert not re.search(r"(?<!analyze) --[a-z]", thing.__doc__)


@pytest.mark.parametrize("name", [name for name in DOCUMENTED if name != "capture_device"])
def test_a_docstrings_example_runs(name):
    make_the_readers_files()
    report("sweep", "--seconds", 1, "--tail", 1, "-o", "sweep.wav")
    save("take.wav", 0.1 * through(load("sweep.wav"), load("room.wav")))
    test = doctest.DocTestParser().get_doctest(
        DOCUMENTED[name].__doc__, PUBLIC | {"np": np, "__name__": "example"}, name, None, 0
    )
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


@pytest.mark.thorough
def test_the_example_of_a_live_capture_runs(rig):
    code = (
        "import doctest, irforge; from irforge import *;"
        "doctest.run_docstring_examples(capture_device, globals(), verbose=True)"
    )
    done = subprocess.run([sys.executable, "-c", code], env=rig.env, capture_output=True, text=True)
    assert done.stdout.count("\nok\n") == 2, done.stdout
