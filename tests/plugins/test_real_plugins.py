import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.plugins import catalog
from irforge.plugins.bundle import Bundle
from support.commands import IRFORGE, parsed, refusal, report, spawn, usually, wait_for, zam
from support.make import UNFINISHED, decaying, load, noise, recipe, save
from support.measure import RATE, null_db, response_db, same_length, through
from support.processes import children, is_running

ALL = (
    "ZaMaximX2 ZaMultiComp ZaMultiCompX2 ZamAutoSat ZamComp ZamCompX2 ZamDelay ZamDynamicEQ ZamEQ2 "
    "ZamGEQ31 ZamGate ZamGateX2 ZamGrains ZamHeadX2 ZamPhono ZamTube ZamVerb"
)

# pedalboard alone, in a process of its own. Raw values come from the plugin's reading of the text.
DRIVE = """
import ast, sys, numpy, pedalboard
pedalboard._pedalboard._PythonExternalPluginMixin.__set_initial_parameter_values__ = lambda *_: 0
plugin, audio = pedalboard.load_plugin(sys.argv[1]), numpy.load("in.npy").astype("f")
for name, value in ast.literal_eval(sys.argv[2]).items():
    parameter = plugin._get_parameter(name)
    parameter.raw_value = parameter.get_raw_value_for_text(str(value))
plugin(numpy.zeros((len(audio), 144000), "f"), 48000, reset=False)
numpy.save("out.npy", plugin(audio, 48000, reset=False))
open("saved.vstpreset", "wb").write(plugin.preset_data)
"""


def driven(name, settings, audio):
    np.save("in.npy", audio)
    subprocess.run(
        [sys.executable, "-c", DRIVE, zam(name), repr(settings)], check=True, capture_output=True
    )
    return np.load("out.npy")


def flags(settings):
    return [part for name, value in settings.items() for part in ("--param", f"{name}={value}")]


EQ = {"Boost/Cut 1": 6, "Frequency 1": 800, "Boost/Cut H": -4}


@pytest.mark.parametrize(
    ("name", "settings", "layout", "methods"),
    [
        ("ZamEQ2", EQ, "mono", {"impulse": -120, "sweep": -120, "mls": -90}),
        ("ZamPhono", {}, "mono", {"impulse": -120, "sweep": -120}),
        (
            "ZamDelay",
            {"Time": 300, "Feedback": 0.5, "Dry/Wet": 1},
            "mono",
            {"impulse": -120, "sweep": -120},
        ),
        ("ZamHeadX2", {"Azimuth": 45}, "true-stereo", {"impulse": -120, "sweep": -120}),
        pytest.param(
            *("ZamVerb", {"Room": 2}, "true-stereo", {"impulse": -120, "sweep": -120}),
            marks=pytest.mark.thorough,
        ),
    ],
)
def test_a_linear_plugin_nulls_against_pedalboard_itself(name, settings, layout, methods):
    audio = (noise(1 if layout == "mono" else 2, 1 << 19, seed=5) / 20).astype("f").astype(float)
    # Its length is whole buffers: these convolvers mishandle a last, short one.
    truth = driven(name, settings, audio)
    for method, depth in methods.items():
        arguments = name, *flags(settings), "--method", method, "-o", "ir.wav"
        (result,) = report("capture", "plugin", *arguments)["results"]
        assert (result["verdict"], result["layout"]) == ("linear", layout)
        assert null_db(through(audio, load("ir.wav"))[:, : audio.shape[1]], truth) < depth


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "settings", "verdict"),
    [
        ("ZamTube", {}, "nonlinear"),
        ("ZamComp", {"threshold_db": -30}, "nonlinear"),
        ("ZamGate", {}, "nonlinear"),
        ("ZamGrains", {"grains": 8, "grain_speed": 3}, "time-varying"),
    ],
)
def test_the_rest_are_not_called_linear_and_are_still_written(name, settings, verdict):
    (result,) = report("capture", "plugin", zam(name), *flags(settings), "-o", "ir.wav")["results"]
    assert result["verdict"] == verdict
    assert ("Try" if verdict == "nonlinear" else "cannot be stilled") in result["advice"]
    assert load("ir.wav").any()


@pytest.mark.parametrize(
    "name", usually(["ZaMaximX2", "ZamVerb", "ZamGEQ31", "ZamCompX2"], of=ALL.split())
)
def test_every_plugin_captures_and_its_console_noise_goes_nowhere(name):
    outcome = spawn("capture", "plugin", zam(name).stem.lower(), "-o", "ir.wav", "--json")
    (result,) = parsed(outcome.out)["results"]
    assert all(line.startswith("warning: ") for line in outcome.err.splitlines())
    assert result["reported_latency_samples"] == (480 if name == "ZaMaximX2" else 0)
    assert result["start_samples"] == 0


def test_plugins_and_their_parameters_are_listed():
    zam("ZamDelay")
    assert set(ALL.split()) <= {each["name"] for each in report("plugins")["plugins"]}
    listed = {each["name"]: each for each in report("plugins", "ZamDelay")["parameters"]}
    assert (
        listed["time_ms"].items() >= {"low": 1, "high": 8000, "unit": "ms", "value": "160"}.items()
    )
    assert "buffer_size_frames" not in listed


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("feedbak=1", 'Did you mean "feedback"? Choose from: invert, time_ms'),
        ("time=9000", "1 to 8000 ms"),
        ("feedback=0,5", "written with a point"),
    ],
)
def test_a_bad_parameter_is_explained(setting, words):
    assert words in refusal("capture", "plugin", zam("ZamDelay"), "--param", setting, "-o", "a.wav")


@pytest.mark.thorough
def test_a_set_survives_one_bad_member():
    driven("ZamEQ2", {"Master Gain": -6}, np.zeros((1, 1000)))
    Path("presets").mkdir()
    Path("saved.vstpreset").rename("presets/quiet.vstpreset")
    Path("presets/broken.vstpreset").write_bytes(b"junk")
    arguments = "--presets", "presets", "--vary", "boost_cut_1=0,6", "-o", "set", "--json"
    outcome = spawn("capture", "plugin", "ZamEQ2", *arguments)
    assert (outcome.code, len(parsed(outcome.out)["results"])) == (2, 2)
    gains = [response_db(load(f"set/quiet_boost_cut_1={db}.wav")[0], 500)[0] for db in (0, 6)]
    assert gains == pytest.approx([-6, 0], abs=0.05)


@pytest.mark.parametrize(("blow", "words"), [("SIGSEGV", "crashed"), ("SIGSTOP", "hung")])
def test_a_crash_or_a_hang_leaves_no_file_and_no_process(blow, words):
    command = [*IRFORGE, "capture", "plugin", zam("ZamVerb"), "--timeout", "2", "-o", "ir.wav"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as parent:
        child = plugin_process(parent)
        os.kill(child, getattr(signal, blow))
        message = parent.communicate(timeout=60)[1]
    assert (parent.returncode, words in message) == (1, True)
    assert not is_running(child)
    assert not list(Path().glob("*ir*"))


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGTERM", "SIGINT"])
@pytest.mark.thorough
def test_the_plugins_process_does_not_outlive_irforge(blow):
    with subprocess.Popen(
        [*IRFORGE, "capture", "plugin", zam("ZamVerb"), "-o", "ir.wav"]
    ) as parent:
        child = plugin_process(parent)
        parent.send_signal(getattr(signal, blow))
    wait_for(lambda: not is_running(child), 10)
    assert not list(Path().iterdir())


def plugin_process(parent):
    def hosts():
        return [
            pid
            for pid in children(parent.pid)
            if is_running(pid) and "Zam" in Path(f"/proc/{pid}/maps").read_text()
        ]

    wait_for(hosts)
    return hosts()[0]


@pytest.mark.parametrize("channels", [1, 4])
def test_the_step_runs_a_mono_plugin_on_every_channel_with_its_tail(channels):
    zam("ZamDelay")
    ir = decaying(0.05, channels)
    parameters = {"time_ms": 250, "dry_wet": 1}
    step = {"type": "plugin", "name": "ZamDelay", "parameters": parameters}
    generator = {"type": "file", "path": save("a.wav", ir), "layout": "true-stereo"}
    result = irforge.render(recipe(generator=generator, chain=[step], output=UNFINISHED)).samples
    wanted = through(ir, irforge.capture_plugin("ZamDelay", parameters=parameters).samples)
    assert null_db(result[:, :15_000], wanted[:, :15_000]) < -110


def test_a_plugin_outside_the_plugin_folders_needs_trust():
    shutil.copytree(zam("ZamPhono"), "ZamPhono.vst3")
    path = recipe(
        generator={"type": "periodic"}, chain=[{"type": "plugin", "path": "ZamPhono.vst3"}]
    )
    assert "--trust" in refusal("render", path)
    assert report("render", path, "--trust")["frames"] > RATE


@pytest.mark.parametrize(
    ("file", "given", "words", "code"),
    [
        ("Old.dll", "Old.dll", "a VST2 plugin", 2),
        ("Other.vst3/Contents/{other}/Other", "Other.vst3", "is built for", 2),
        ("Empty.vst3/Contents/readme", "Empty.vst3", "does not load", 1),
        ("unrelated", "Nothing", "No plugin named", 2),
    ],
)
def test_what_cannot_be_loaded_is_named(file, given, words, code):
    path = Path(file.format(other="x86_64-win" if sys.platform == "darwin" else "MacOS"))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"MZ")
    assert words in refusal("capture", "plugin", given, "-o", "a.wav", code=code)


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("darwin", "Library/Audio/Plug-Ins/Components/Hall.component"),
        ("darwin", "Library/Audio/Plug-Ins/VST3/Maker/Hall.vst3"),
        ("win32", "Common Files/VST3/Maker/Hall.vst3"),
        ("linux", ".vst3/Hall.vst3"),
    ],
)
def test_each_systems_folders_are_searched(system, place, monkeypatch):
    Path(place, "Contents").mkdir(parents=True)
    monkeypatch.setattr(Path, "home", Path.cwd)
    monkeypatch.setenv("COMMONPROGRAMFILES", str(Path("Common Files").absolute()))
    monkeypatch.setattr(catalog.sys, "platform", system)
    assert catalog.find_plugin("hall:Large") == Bundle(Path(place).absolute(), "Large")


@pytest.mark.parametrize("own", [{}, {"boost_cut_1_db": "12"}])
@pytest.mark.thorough
def test_a_program_sounds_as_its_values_do_when_they_are_typed(own):
    zam("ZamEQ2")
    by_program = irforge.capture_plugin("ZamEQ2", parameters={"program": "CarvedVox"} | own)
    shown = dict(by_program.measurement.origin.parameters)
    assert (shown.pop("current_program"), shown["master_gain_db"]) == ("CarvedVox", "-12")
    typed = irforge.capture_plugin("ZamEQ2", parameters=shown)
    assert null_db(*same_length(by_program.samples, typed.samples)) < -60


@pytest.mark.thorough
def test_each_factory_program_is_a_file_of_its_name():
    results = report("capture", "plugin", zam("ZamEQ2"), "--programs", "-o", "eq/")["results"]
    names = ["Zero", "CarvedBass", "CarvedGuitar", "CarvedVox"]
    assert [Path(each["file"]).name for each in results] == [f"{name}.wav" for name in names]
    report("capture", "plugin", "ZamEQ2", "--param", "program=CarvedGuitar", "-o", "one.wav")
    assert (load("eq/CarvedGuitar.wav") == load("one.wav")).all()
    assert len({load(each["file"]).tobytes() for each in results}) == 4
    said = refusal("capture", "plugin", "ZamVerb", "--programs", "-o", "verb/")
    assert "shows no programs" in said
