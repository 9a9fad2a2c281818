"""What real reverbs do that Zam's plugins do not, on stand-ins."""

import itertools
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.capture.diagnosis.plugins import add_advice
from irforge.core.measurement import Likeness, Measurement
from support.commands import refusal, report, run
from support.make import UNFINISHED, impulse, known_eq, load, recipe, save
from support.measure import RATE, db, energy, null_db, same_length, t30
from support.plugins import Echoes, Modulated, SelfClearing, install

WET = (
    Echoes(mix=1).process(impulse(frames=2 * RATE, channels=2), RATE, 512, False)[:1].astype(float)
)


def captured(*flags):
    found = report("capture", "plugin", "Stand-in", *flags, "-o", "ir.wav")
    return found["results"][0], " ".join(found["warnings"])


def test_dry_signal_is_measured_and_its_parameter_named():
    share = 0.7**2 / (0.7**2 + 0.3**2 / (1 - 0.7**2))
    with pytest.warns(irforge.IrforgeWarning, match=f"{share:.0%} of the capture is dry.* set mix"):
        assert irforge.capture_plugin(Echoes()).measurement.dry_share == pytest.approx(share)


@pytest.mark.parametrize("method", ["impulse", "sweep"])
def test_wet_takes_it_out_and_gives_the_onset(method):
    ir = irforge.capture_plugin(Echoes(), wet=True, method=method)
    assert null_db(*same_length(ir.samples, 0.3 * WET)) < -100
    assert (ir.measurement.dry_share, ir.measurement.onset_samples) == (0, 1776)
    assert ir.measurement.verdict == "linear"


def test_wet_keeps_what_the_wet_signal_has_in_its_first_sample(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path, leak=0.2)
    result, said = captured("--wet")
    wanted = 0.3 * (WET + 0.2 * impulse(frames=2 * RATE) + 0.1 * impulse(1, 2 * RATE))
    assert null_db(*same_length(load("ir.wav"), wanted)) < -100
    assert (result["origin"]["parameters"]["mix"], said) == ("30", "")


@pytest.mark.parametrize(
    "sos",
    [known_eq(), *(scipy.signal.tf2sos(*scipy.signal.iirnotch(hz, 30, RATE)) for hz in (50, 1000))],
)
def test_an_eqs_first_sample_is_no_dry_signal(sos):
    class Eq:
        state = np.zeros((len(sos), 2, 2))

        def process(self, audio, rate, buffer_size, reset):
            output, self.state = scipy.signal.sosfilt(sos, audio, zi=self.state)
            return output

    with pytest.warns(irforge.IrforgeWarning, match="found no dry signal"):
        ir = irforge.capture_plugin(Eq(), wet=True)
    wanted = scipy.signal.sosfilt(sos, impulse(frames=ir.frames))
    assert (ir.measurement.dry_share, null_db(ir.samples, wanted) < -90) == (0, True)


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["impulse", "sweep"])
def test_one_that_clears_itself_on_silence_is_captured_whole(method):
    ir = irforge.capture_plugin(SelfClearing(mix=1), method=method)
    assert null_db(*same_length(ir.samples, WET)) < -80
    assert ir.measurement.verdict == "linear"


@pytest.mark.thorough
def test_a_modulated_hall_is_judged_by_its_likeness():
    ir = irforge.capture_plugin(Modulated(), method="both")
    found = ir.measurement
    assert (found.verdict, found.null_db > -3) == ("time-varying", True)
    assert t30(ir.samples) == pytest.approx(0.6, rel=0.03)
    assert found.likeness.decay_percent < 8
    assert max(found.likeness.tone_db, abs(found.likeness.loudness_db)) < 1
    assert (
        found.advice == "It changes over time, so no IR can null. To still it, try mod_depth at 0."
    )


@pytest.mark.thorough
def test_an_mls_of_it_is_warned_against_and_its_noise_is_told():
    with pytest.warns(irforge.IrforgeWarning, match="MLS turns"):
        found = irforge.capture_plugin(Modulated(), method="mls").measurement
    assert found.peak_to_noise_db < 40
    assert found.likeness.decay_percent > 50
    assert "more than an IR can follow" in found.advice


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"mod_rate_hz": "1", "mod_depth": "0.3", "mode": "2"}, "try mod_depth at 0"),
        ({"mod_rate_hz": "1", "mod_depth": "0"}, "even with mod_depth at 0"),
        ({"size": "1"}, "shows no modulation"),
    ],
)
def test_advice_to_still_it_fits_its_parameters(parameters, words):
    same = Likeness(1, 0, 0)
    found = Measurement(method="impulse", latency_samples=0, likeness=same, own_likeness=same)
    assert words in add_advice(found, parameters).advice


TRAITS = [{"lag": lag, "reloads": reloads} for lag in (0.3, 0) for reloads in (True, False)]


@pytest.mark.thorough
@pytest.mark.parametrize("traits", TRAITS)
def test_a_late_setting_is_captured_in_any_order_with_a_program(monkeypatch, tmp_path, traits):
    install(monkeypatch, tmp_path, **traits)
    for order in itertools.permutations(["mix=100", "program=B"]):
        result, said = captured(*(part for each in order for part in ("--param", each)))
        assert null_db(*same_length(load("ir.wav"), WET)) < -100
        assert (result["verdict"], said) == ("linear", "")


@pytest.mark.parametrize("reloads", [False, True])
@pytest.mark.thorough
def test_a_late_setting_holds_in_a_recipe(monkeypatch, tmp_path, reloads):
    install(monkeypatch, tmp_path, lag=0.3, reloads=reloads)
    step = {"type": "plugin", "name": "Stand-in", "parameters": {"mix": 100}}
    generator = {"type": "file", "path": save("click.wav", impulse() / 2)}
    ir = irforge.render(recipe(generator=generator, chain=[step], output=UNFINISHED))
    assert null_db(*same_length(ir.samples, WET / 2)) < -100


@pytest.mark.thorough
def test_a_value_that_does_not_hold_is_reported(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path)
    words = "stuck was set to 90, and the plugin changed it to 50"
    assert words in captured("--param", "stuck=90", "--param", "mix=100")[1]
    assert words in run("plugins", "Stand-in", "--param", "stuck=90").err


@pytest.mark.thorough
def test_the_time_limit_does_not_run_while_the_window_is_open(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path)
    monkeypatch.setenv("DISPLAY", ":none")
    _, said = captured("--param", "mix=20", "--editor", "--timeout", 7)
    assert (null_db(*same_length(load("ir.wav"), WET)) < -100, said) == (True, "")


@pytest.mark.thorough
@pytest.mark.parametrize("traits", TRAITS)
def test_a_knob_that_is_turned_after_a_program_stays_as_the_window_showed(
    monkeypatch, tmp_path, traits
):
    install(monkeypatch, tmp_path, window_seconds=0, picks_a_program=True, **traits)
    monkeypatch.setenv("DISPLAY", ":none")
    for flags in (["--editor", "--save-preset"], ["--preset"]):
        result, said = captured(*flags, "shown.vstpreset")
        assert (result["origin"]["parameters"]["mix"], said) == ("100", "")
        assert null_db(*same_length(load("ir.wav"), WET)) < -100


def test_with_no_screen_that_is_said_at_once(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path)
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr("irforge.plugins.host.sys", SimpleNamespace(platform="linux"))
    assert "no screen" in refusal("plugins", "Stand-in", "--editor")


def test_a_capture_has_the_length_asked_for_and_says_where_it_came_from(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path)
    result, _ = captured("--param", "mix=100", "--length", "300 ms")
    assert (result["frames"], db(energy(load("ir.wav")[:, -5:]) + 1e-30) < -80) == (14_400, True)
    parameters = {"mix": "100", "program": "A", "stuck": "20"}
    assert report("analyze", "ir.wav")["results"][0]["origin"] == {
        **{"plugin": "Stand-in", "version": "1.2", "maker": "Nobody", "parameters": parameters},
        **{"method": "impulse", "verdict": "linear"},
    }
    assert "Captured from Stand-in 1.2 by impulse. Verdict: linear" in run("analyze", "ir.wav").out
    Path("ir.wav").write_bytes(Path("ir.wav").read_bytes().replace(b"Nobody", b"Anyone"))
    assert report("analyze", "ir.wav")["results"][0]["origin"] is None


def test_the_members_of_a_bundle_are_listed_and_found_by_name(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path, members=["Big Hall", "Small Hall", "Plate"])
    listed = {each["name"]: Path(each["path"]).name for each in report("plugins")["plugins"]}
    assert (listed["Small Hall"], "Stand-in" in listed) == ("Stand-in.vst3", False)
    assert report("plugins", "small hall")["name"] == "Small Hall"
    Path("sitecustomize.py").write_text("raise SystemExit")  # The answers must have been kept.
    assert 'Did you mean "Big Hall" or "Small Hall"?' in refusal("plugins", "hall")


def test_a_bundle_that_does_not_give_its_members_is_named(monkeypatch, tmp_path):
    install(monkeypatch, tmp_path, members=["Big Hall", "Small Hall"])
    with Path("sitecustomize.py").open("a", encoding="utf-8") as file:
        file.write("\n    pedalboard.VST3Plugin.get_plugin_names_for_file = sys.exit")
    found = report("plugins")
    assert "Stand-in" in [each["name"] for each in found["plugins"]]
    assert 'name one as "Stand-in:Name"' in " ".join(found["warnings"])


@pytest.mark.parametrize(("file", "kind"), [("Old Verb.so", "VST2"), ("OldVerb.clap", "CLAP")])
def test_a_plugin_in_another_format_is_said_to_be(monkeypatch, tmp_path, file, kind):
    Path(file).touch()
    monkeypatch.setenv("CLAP_PATH", str(tmp_path))
    assert re.search(f"only as a {kind}.* Install its VST3", refusal("plugins", "old verb"))
