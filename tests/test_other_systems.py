"""What macOS and Windows do differently, against stand-ins where they are not to hand."""

import errno
import ntpath
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import irforge
from irforge.core import document
from irforge.files import safety
from irforge.runtime import native
from support.commands import PROJECT, refusal, report, run, wait_for
from support.make import decaying, impulse, load, noise, recipe, save
from support.measure import null_db
from support.processes import IS_WINDOWS
from support.studio import ask, running_studio
from support.windows import LINE, SPEAKERS, Windows

CAPTURE = ("capture", "device", "--seconds", 0.5, "--tail", 0.3, "-o", "ir.wav")


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", system := Windows())
    return system


def test_every_host_api_is_listed_with_the_true_rate_and_the_whole_name(windows):
    devices = report("devices")["devices"]
    assert {each["sample_rate"] for each in devices} == {48_000}
    assert [devices[number]["name"] for number in (1, 3)] == [LINE, SPEAKERS]


@pytest.mark.parametrize(
    ("flags", "opened"),
    [
        ((), (1, 3)),
        (("--rate", 48_000), (1, 3)),
        (("--device", "4i4"), (1, 3)),
        (("--device", "scarlett wasapi"), (9, 8)),
        (("--device", 8), (9, 8)),
        (("--input-device", 9), (9, 8)),
        (("--input-device", 4, "--output-device", "speakers"), (4, 5)),
        (("--device", "focusrite asio"), (6, 6)),
        (("--device", "asio4all"), (7, 7)),
    ],
)
@pytest.mark.thorough
def test_a_capture_runs_at_the_hardwares_rate_on_one_host_api(windows, flags, opened):
    found = report(*CAPTURE, *flags)
    assert set(windows.opened) == {(48_000, *opened)}
    assert (found["results"][0]["latency_samples"], found["warnings"]) == (512, [])


@pytest.mark.parametrize(
    ("device", "words"), [("4i4", "may convert"), (6, "is switched from 48000")]
)
def test_another_rate_is_warned_of(windows, device, words):
    assert words in report(*CAPTURE, "--device", device, "--rate", 44_100)["warnings"][0]


def test_a_choice_between_devices_shows_their_host_apis(windows):
    assert f'8 "{SPEAKERS}" (Windows WASAPI)' in refusal(*CAPTURE, "--device", "nothing")


@pytest.mark.parametrize(
    ("stage", "fault", "code", "words"),
    [
        ("input", ("Device unavailable", -9985), 1, f'"{LINE}" is in use'),
        ("output", ("Invalid device", -9996), 1, f'"{SPEAKERS}" is not there any more'),
        ("input", ("Invalid sample rate", -9997), 2, f'"{LINE}" does not run at 48000 Hz'),
        ("input", ("Invalid number of channels", -9998), 1, "refuses that many channels"),
        ("open", ("Illegal combination", -9993), 1, f'and "{LINE}" cannot be opened together'),
        ("open", ("Host error", -9999, (3, 1, "AUDCLNT_E_DEVICE_IN_USE")), 1, "is in use"),
        ("open", ("Host error", -9999, (3, 1, "Access is denied")), 1, "privacy settings"),
        ("open", ("Host error", -9999, (0, 1, "Undefined external error")), 1, "failed: Undefined"),
    ],
)
def test_each_of_portaudios_errors_has_its_own_advice(windows, stage, fault, code, words):
    windows.faults[stage] = fault
    assert words in refusal(*CAPTURE, code=code)


def test_wdm_ks_can_play(windows):
    dry = noise(1, 20_000) / 20
    report("audition", save("ir.wav", impulse()), save("dry.wav", dry), "--play", "--device", 10)
    heard = np.trim_zeros(np.concatenate(windows.heard)[:, 0], "f")
    start = np.argmax(abs(heard) > 1e-4)
    assert null_db(heard[start : start + 20_000], dry[0]) < -80


def test_a_take_is_kept_under_another_name_if_a_daw_holds_the_old_one(windows, monkeypatch):
    report(*CAPTURE)
    replace = Path.replace

    def locked(draft, target):
        if target.name == "ir-recorded.wav":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", locked)
    found = report(*CAPTURE, "--force")
    assert found["results"][0]["recorded"] == "ir-recorded-2.wav"
    assert "saved as ir-recorded-2.wav" in found["warnings"][0]
    assert load("ir-recorded-2.wav").any()


def test_a_sample_on_another_drive_is_stored_by_its_whole_path(monkeypatch):
    Path("samples").mkdir()
    ir = irforge.render(
        recipe(generator={"type": "file", "path": save("samples/a.wav", impulse(9))})
    )
    on_windows = ntpath.relpath
    with monkeypatch.context() as patch:
        patch.setattr(document.os.path, "relpath", lambda *_: on_windows("D:/a", "C:/b"))
        ir.write("out.wav")
    assert (irforge.render("out.wav").samples == ir.samples).all()


@pytest.fixture
def with_runtime(monkeypatch):
    """Have Windows find this version of the C++ runtime, or none. Only `wheels` bring their own."""

    def install(version, wheels=()):
        if version:
            info = struct.pack("<IIHH", 0xFEEF04BD, 0x10000, version[1], version[0])
            Path("msvcp140.dll").write_bytes(b"MZ" + bytes(99) + info + bytes(40))
        for name in wheels:
            Path(f"site/{name}.libs").mkdir(parents=True)
            Path(f"site/{name}.libs/msvcp140-8f141b44.dll").touch()
        monkeypatch.setattr(native, "is_needed", lambda: True)
        monkeypatch.setattr(native, "shared_runtime", lambda: version and Path("msvcp140.dll"))
        monkeypatch.setattr(
            native, "find_spec", lambda name: SimpleNamespace(origin=f"site/{name}/__init__.py")
        )
        native.check_runtime.cache_clear()

    yield install
    native.check_runtime.cache_clear()


NEEDS_LLVM = {"generator": {"type": "lorenz", "decay_seconds": 0.3}}
NEEDS_PEDALBOARD = {"generator": {"type": "network"}, "chain": [{"type": "phaser"}]}


@pytest.mark.parametrize("tables", [NEEDS_LLVM, NEEDS_PEDALBOARD])
@pytest.mark.parametrize(("version", "words"), [(None, "missing"), ((14, 29), "14.29")])
def test_an_old_visual_cpp_runtime_is_named_before_it_can_crash(
    with_runtime, tables, version, words
):
    with_runtime(version)
    with pytest.raises(irforge.IrforgeError, match=f"{words}.*Visual C\\+\\+ Redistributable"):
        irforge.render(tables)
    with_runtime((14, 44))
    assert irforge.render(tables).samples.any()


def test_a_wheel_with_a_runtime_of_its_own_needs_no_other(with_runtime):
    with_runtime(None, wheels=["llvmlite"])
    assert irforge.render(NEEDS_LLVM).samples.any()
    with pytest.raises(irforge.IrforgeError, match="missing"):
        irforge.render(NEEDS_PEDALBOARD)


def test_the_runtime_that_is_judged_is_the_one_that_this_python_loads():
    beside_python = Path(sys.base_prefix, "msvcp140.dll")
    in_the_system = Path(os.environ.get("SYSTEMROOT", "/"), "System32", "msvcp140.dll")
    first = next((each for each in (beside_python, in_the_system) if each.exists()), None)
    assert native.shared_runtime() == first


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("what?.wav", 'no "?"'),
        ("hall 2:1.wav", 'no ":"'),
        ("nul.wav", 'the name "nul" for a device'),
        ("COM1.wav", "for a device"),
        ("halls./a.wav", "no space or dot at the end"),
    ],
)
def test_a_name_that_windows_forbids_is_refused_there(monkeypatch, name, words):
    monkeypatch.setattr(safety, "_IS_WINDOWS", True)
    assert words in refusal("render", "sun-slap", "-o", name)
    assert words in refusal("render", "sun-slap", "--name", "{name}", "-o", f"{name}/out")
    assert report("render", "sun-slap", "-o", Path("..", Path.cwd().name, "console.wav"))


def test_a_long_path_works_or_is_named_as_too_long(monkeypatch):
    folder = Path(*["a folder of halls and plates"] * 10)
    outcome = run("render", "sun-slap", "--name", "{name}", "-o", folder)
    if outcome.code:
        assert IS_WINDOWS and "too long for Windows" in outcome.err
    else:
        assert report("find", "--in", folder)["total"] == 1
    monkeypatch.setattr(safety, "_IS_WINDOWS", True)
    with pytest.raises(irforge.IrforgeError, match="too long"), safety.disk_faults(folder):
        raise FileNotFoundError(errno.ENOENT, "No such file or directory", folder / "a.wav")


def test_a_file_that_another_program_holds_open_can_be_read_and_is_never_half_replaced():
    before = Path(save("hall.wav", decaying())).read_bytes()
    with Path("hall.wav").open("rb") as held:
        assert report("analyze", "hall.wav")["results"]
        if IS_WINDOWS:
            assert "close what has it open" in refusal("render", "sun-slap", "-o", "hall.wav")
        else:
            report("render", "sun-slap", "-o", "hall.wav")
        assert held.read() == before


def test_the_studio_keeps_its_work_and_the_daws_file_once_they_are_let_go():
    def view():
        return ask(address, "actions/view")["view"]

    with running_studio("sun-slap", "--folder", "work", "--export-to", "daw") as address:
        wait_for((published := Path("daw/irforge-studio.wav")).exists)
        before, document = published.read_bytes(), view()["slots"][0]["document"]
        with published.open("rb"), Path("work/work.json").open("rb"):
            ask(
                address,
                "actions/open_recipe",
                document=document,
                shelf="factory",
                name="vocal-booth",
            )
            wait_for(lambda: not IS_WINDOWS or "has it open" in str(view()["conditions"]))
        wait_for(
            lambda: (
                "has it open" not in str(view()["conditions"]) and published.read_bytes() != before
            )
        )
        assert "vocal-booth" in Path("work/work.json").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_with_an_old_python_says_so_and_leaves_nothing():
    for name in ("Makefile", "pyproject.toml", "uv.lock", "scripts/check_python.py"):
        Path(name).parent.mkdir(exist_ok=True)
        shutil.copy(PROJECT / name, name)
    Path("old").mkdir()
    Path("old/sitecustomize.py").write_text("import sys\nsys.version_info = (3, 9, 6)\n")
    before = sorted(Path().rglob("*"))
    env = os.environ | {"PYTHONPATH": "old", "PYTHONDONTWRITEBYTECODE": "1"}
    command = ["make", "demo", f"PYTHON={sys.executable}"]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert done.returncode
    assert "needs Python 3.11 or later, and this is 3.9" in done.stderr
    assert sorted(Path().rglob("*")) == before
