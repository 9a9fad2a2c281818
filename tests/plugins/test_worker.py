"""What no plugin in Debian's set shows, on stand-ins for pedalboard's classes."""

import ctypes
import io
import math
import plistlib
from pathlib import Path
from types import SimpleNamespace

import pedalboard
import pytest

from irforge import IrforgeError
from irforge.plugins import bundle, events, worker
from irforge.plugins.bundle import Bundle
from irforge.plugins.parameters import parameters_of
from irforge.plugins.settings import Settings
from support.plugins import Knob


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
        worker.Worker(io.BytesIO()).load(Bundle(Path("Suite.vst3"), member), 48_000)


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
    assert Settings(plugin, print).set({"cutoff": "2.5k"}) == []
    assert 20 * 1000**knob.raw_value == pytest.approx(2500, abs=1)


def seconds_shown(raw):
    seconds = 0.05 * 60**raw
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.2f} s"


SHOWN = {
    "switching": seconds_shown,
    "sec": lambda raw: f"{10 * raw:.2f} sec",
    "aside": lambda raw: f"{100 * raw:.0f}% ({20 * raw - 23:.1f} dB)",
    "ratio": lambda raw: f"{1 + 19 * raw:.2f} : 1",
    "comma": lambda raw: f"{4 * raw:.2f} s".replace(".", ","),
    "folded": lambda raw: f"{100 - 200 * abs(raw - 0.5):.1f} %",
    "off": lambda raw: f"{1000 * raw:.0f} Hz" if raw else "Off",
    "infinite": lambda raw: f"{60 * raw - 60:.1f} dB" if raw else "-inf dB",
    "mute": lambda raw: "",
}


@pytest.mark.parametrize(
    ("kind", "span", "typed", "shown"),
    [
        ("switching", (50, 3000), "2 s", "2.00 s"),
        ("switching", (50, 3000), "250", "250 ms"),
        ("sec", (0, 10), "50ms", "0.05 sec"),
        ("sec", (0, 10), "2.5 s", "2.50 sec"),
        ("aside", (0, 100), "70", "70% (-9.1 dB)"),
        ("ratio", (1, 20), "4:1", "4.00 : 1"),
        ("comma", (0, 4), "1.5", "1,50 s"),
        ("folded", (0, 100), "80 %", "80.0 %"),
        ("off", (None, 1000), "off", "Off"),
        ("off", (None, 1000), "0.5 kHz", "500 Hz"),
        ("infinite", (-math.inf, 0), "-inf", "-inf dB"),
        ("infinite", (-math.inf, 0), "-6dB", "-6.0 dB"),
        ("sec", (0, 10), "raw:0.25", "2.50 sec"),
    ],
)
def test_values_are_understood_as_plugins_show_them(kind, span, typed, shown):
    plugin = SimpleNamespace(_parameters=[knob := Knob("It", SHOWN[kind])])
    (described,) = parameters_of(plugin)
    assert (described.low, described.high) == pytest.approx(span)
    assert Settings(plugin, print).set({"it": typed}) == []
    assert knob.string_value == shown


@pytest.mark.parametrize(
    ("kind", "typed", "words"),
    [
        ("sec", "5 Hz", "is in sec"),
        ("mute", "3", "raw:0 to raw:1"),
        ("sec", "raw:2", "from 0 to 1"),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(kind, typed, words):
    with pytest.raises(IrforgeError, match=words):
        Settings(SimpleNamespace(_parameters=[Knob("It", SHOWN[kind])]), print).set({"it": typed})


def test_an_audio_units_state_is_kept_as_its_property_list():
    state = plistlib.dumps({"data": b"knobs"}, fmt=plistlib.FMT_BINARY)
    Path("a.aupreset").write_bytes(Settings(SimpleNamespace(raw_state=state), print).preset())
    settings = Settings(unit := SimpleNamespace(raw_state=b""), print)
    settings.load_preset(Path("a.aupreset"))
    assert unit.raw_state == state
    Path("a.vstpreset").write_bytes(b"VST3")
    with pytest.raises(IrforgeError, match="does not take"):
        settings.load_preset(Path("a.vstpreset"))


class MessageQueue:
    """user32, as Microsoft documents it: a message leaves the queue only with PM_REMOVE."""

    def __init__(self, *messages, reposts=False):
        self.waiting, self.delivered, self.reposts = list(messages), [], reposts

    def PeekMessageW(self, buffer, window, lowest, highest, flags):  # noqa: N802
        assert ctypes.sizeof(buffer) >= 48  # A MSG, in 64 bits.
        if not self.waiting or window or lowest or highest:
            return 0
        buffer.value = self.waiting.pop(0) if flags & 1 else self.waiting[0]
        return 1

    def TranslateMessage(self, buffer):  # noqa: N802
        if buffer.value == b"key":
            self.waiting.append(b"character")

    def DispatchMessageW(self, buffer):  # noqa: N802
        self.delivered.append(buffer.value)
        self.waiting += [buffer.value] * self.reposts


def on_system(monkeypatch, platform, library, **names):
    fake = SimpleNamespace(**vars(ctypes) | {"CDLL": lambda name: library} | names)
    monkeypatch.setattr(events, "ctypes", fake)
    monkeypatch.setattr(events, "sys", SimpleNamespace(platform=platform))


def test_on_windows_each_message_reaches_the_plugin_once_and_in_order(monkeypatch):
    on_system(monkeypatch, "win32", queue := MessageQueue(b"timer", b"key", b"paint"))
    events.pump_events(0)
    assert (queue.delivered, queue.waiting) == ([b"timer", b"key", b"paint", b"character"], [])


def test_a_plugin_that_posts_without_end_does_not_hold_the_worker(monkeypatch):
    on_system(monkeypatch, "win32", queue := MessageQueue(b"timer", reposts=True))
    events.pump_events(0)
    assert len(queue.delivered) > 1


def test_on_macos_a_timer_that_falls_due_during_the_wait_fires(monkeypatch):
    """A timer fires only while the run loop is run in its mode, which is the default one."""
    clock, fired = SimpleNamespace(now=0.0), []

    def sleep(seconds):
        clock.now += seconds

    def run(mode, seconds, returns_early):
        sleep(seconds.value)
        if mode == "kCFRunLoopDefaultMode" and clock.now > 0.3 and not fired:
            fired.append(clock.now)

    symbols = SimpleNamespace(in_dll=lambda library, name: name)
    on_system(monkeypatch, "darwin", SimpleNamespace(CFRunLoopRunInMode=run), c_void_p=symbols)
    monkeypatch.setattr(events, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))
    events.pump_events(0.5)
    assert (fired, clock.now) == (pytest.approx([0.3], abs=0.02), pytest.approx(0.5, abs=0.02))


@pytest.mark.parametrize(
    ("python", "folder"), [("win-amd64", "x86_64-win"), ("win-arm64", "arm64-win")]
)
def test_on_windows_the_library_is_that_for_pythons_own_processor(monkeypatch, python, folder):
    for each in ("arm64-win", "x86_64-win"):
        Path("A.vst3/Contents", each, "A.vst3").mkdir(parents=True)
    monkeypatch.setattr(bundle, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(bundle.sysconfig, "get_platform", lambda: python)
    assert Bundle(Path("A.vst3")).loadable.parent.name == folder
