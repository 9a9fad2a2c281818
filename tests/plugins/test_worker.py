"""What no plugin in Debian's set shows, on stand-ins for pedalboard's classes."""

import io
from pathlib import Path
from types import SimpleNamespace

import pedalboard
import pytest

from irforge import IrforgeError
from irforge.plugins import worker
from irforge.plugins.catalog import Bundle
from irforge.plugins.parameters import parameters_of, set_parameters


class Suite:
    def __init__(self, path, plugin_name):
        self.is_instrument = plugin_name == "Synth"

    @staticmethod
    def get_plugin_names_for_file(path):
        return ["Hall", "Synth"]


@pytest.mark.parametrize(
    ("member", "words"),
    [(None, 'as in "Suite:Hall"'), ("synth", "an instrument"), ("Hal", 'Did you mean "Hall"')],
)
def test_a_bundle_of_several_needs_an_effect_picked(member, words, monkeypatch):
    monkeypatch.setattr(pedalboard, "VST3Plugin", Suite)
    monkeypatch.setattr(worker, "skip_probe", lambda: None)
    with pytest.raises(IrforgeError, match=words):
        worker.Worker(io.BytesIO()).load(Bundle(Path("Suite.vst3"), member))


def test_a_log_knob_that_changes_its_unit_and_cannot_read_text_is_still_set():
    def shown(raw):
        hz = 20 * 1000**raw
        return f"{hz:.1f} Hz" if hz < 1000 else f"{hz / 1000:.3f} kHz"

    knob = SimpleNamespace(
        name="Cutoff",
        label="",
        num_steps=2**31 - 1,
        string_value=shown(0),
        get_text_for_raw_value=shown,
        get_raw_value_for_text=lambda _: 0.0,
    )
    plugin = SimpleNamespace(_parameters=[knob])
    (described,) = parameters_of(plugin)
    assert (described.low, described.high, described.unit) == (20, 20_000, "Hz")
    assert set_parameters(plugin, {"cutoff": "2.5k"}) == []
    assert 20 * 1000**knob.raw_value == pytest.approx(2500, abs=1)
