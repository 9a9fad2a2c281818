"""Stand-ins for what real reverbs do, shaped like pedalboard's plugins."""

import collections
import json
import os
import threading
import time
from pathlib import Path

import numpy as np
import scipy  # Not its `signal`, which a slow system takes longer to load than a plugin may.

from support.commands import PROJECT


class Echoes:
    """Mono echoes that repeat every 37 ms, under a dry signal. `leak` of the wet comes at once."""

    def __init__(self, mix=0.3, leak=0.0):
        self.mix, self._leak = mix, leak
        self.reset()

    def reset(self):
        self._line = np.zeros((2, 1776))

    def wet(self, audio):
        parts, frames = [], self._line.shape[1]
        for start in range(0, audio.shape[1], frames):
            piece = audio[:, start : start + frames]
            parts.append(late := self._line[:, : piece.shape[1]])
            self._line = np.c_[self._line[:, piece.shape[1] :], piece - 0.7 * late]
        return np.concatenate(parts, axis=1)

    def process(self, audio, rate, buffer_size, reset):
        frame_before = np.pad(audio, ((0, 0), (1, 0)))[:, :-1].astype(float)
        wet = self.wet(audio) + self._leak * (audio + 0.5 * frame_before)
        return ((1 - self.mix) * audio + self.mix * wet).astype(np.float32)


class SelfClearing(Echoes):
    """It saves work by dropping its tail after a buffer of silence."""

    def process(self, audio, rate, buffer_size, reset):
        parts = []
        for start in range(0, audio.shape[1], buffer_size):
            piece = audio[:, start : start + buffer_size]
            parts.append(super().process(piece, rate, buffer_size, reset))
            if abs(piece[:, -1]).max() < 1e-10:
                self.reset()
        return np.concatenate(parts, axis=1)


class Modulated:
    """A wet hall that drifts at random between two tails of one decay and tone."""

    def __init__(self, t60=0.6):
        time = np.arange(round(1.3 * t60 * 48_000)) / 48_000
        tails = np.random.default_rng(0).standard_normal((2, 1, len(time))) * 10 ** (
            -3 * time / t60
        )
        self._tails, self._phase, self.mod_depth = (
            np.pad(tails / 100, ((0, 0), (0, 0), (480, 0))),
            0,
            1,
        )
        self.reset()

    def reset(self):
        self._rest = np.zeros((2, 1, self._tails.shape[2]))

    def process(self, audio, rate, buffer_size, reset):
        if len(audio) > 1:
            raise ValueError("It is mono.")
        frames = audio.shape[1]
        both = np.pad(self._rest, ((0, 0), (0, 0), (0, frames)))
        if audio.any():
            both[:, :, :-1] += scipy.signal.fftconvolve(audio[None], self._tails, axes=2)
        turn = self._phase + 2 * np.pi * 0.83 * np.arange(1, frames + 1) / rate
        self._rest, self._phase = both[:, :, frames:], turn[-1]
        return np.cos(turn) * both[0, :, :frames] + np.sin(turn) * both[1, :, :frames]


class Knob:
    """One of a hosted plugin's parameters, as pedalboard gives it."""

    label, num_steps, is_automatable = "", 2**31 - 1, True

    def __init__(self, name, shown, raw=0.5, changed=lambda raw: None, **more):
        self.name, self.get_text_for_raw_value, self._raw, self._changed = name, shown, raw, changed
        vars(self).update(more)

    @property
    def raw_value(self):
        return self._raw

    @raw_value.setter
    def raw_value(self, raw):
        self._raw = raw
        self._changed(raw)

    @property
    def string_value(self):
        return self.get_text_for_raw_value(self._raw)

    def get_raw_value_for_text(self, text):
        return 0.0


class Hosted(Echoes):
    """A VST3 whose mix, and whose program, take effect `lag` seconds after they are set.

    With `reloads`, a reset loads it anew as pedalboard does, and sets each parameter again.
    """

    lag, reloads, leak, members = 0.0, False, 0.0, ("Stand-in",)
    window_seconds, picks_a_program = 8, False
    name, version, manufacturer_name, is_instrument = "Stand-in", "1.2", "Nobody", False

    def __init__(self, path=None, plugin_name=None):
        def percent(raw):
            return f"{100 * raw:.1f} %"

        def load(raw):
            self._parameters[0]._raw = self.mix = 0.3 if raw < 0.5 else 0.6

        def stick(raw):
            self._parameters[2]._raw = min(raw, 0.5)

        self._parameters = [
            Knob("Mix", percent, 0.3, self._later(lambda raw: setattr(self, "mix", raw))),
            Knob("Program", lambda raw: "AB"[round(raw)], 0, self._later(load), num_steps=2),
            Knob("Stuck", percent, 0.2, stick),
        ]
        self._is_new = True
        super().__init__(leak=self.leak)

    def _later(self, change):
        waiting = collections.deque()  # Timers may fire out of turn. A plugin's changes do not.

        def later(raw):
            waiting.append(raw)
            threading.Timer(self.lag, lambda: change(waiting.popleft())).start()

        return later if self.lag else change

    def reset(self):
        super().reset()
        if self.reloads and not self._is_new:
            self.mix = 0.3
            for knob, raw in [(knob, knob.raw_value) for knob in self._parameters]:
                if knob.name != "Program" or raw:
                    knob.raw_value = raw
        self._is_new = False

    @classmethod
    def get_plugin_names_for_file(cls, path):
        return cls.members if "Stand-in" in path else ["Another"]

    @property
    def preset_data(self):
        return json.dumps([knob.raw_value for knob in self._parameters]).encode()

    def load_preset(self, path):
        raws = json.loads(Path(path).read_bytes())
        for knob, raw in zip(self._parameters, raws, strict=True):
            knob._raw = raw
        self.mix = raws[0]

    def show_editor(self):
        time.sleep(self.window_seconds)
        if self.picks_a_program:
            self._parameters[1].raw_value = 1.0
        self._parameters[0].raw_value = 1.0


def install(monkeypatch, folder, **traits):
    """Make "Stand-in" an installed VST3, for the child processes that host plugins."""
    (folder / "Stand-in.vst3").mkdir()
    lines = [
        "import sys",
        "if 'irforge.plugins.worker' in sys.orig_argv:",
        "    import pedalboard, support.plugins",
        f"    pedalboard.VST3Plugin = type('Plugin', (support.plugins.Hosted,), {traits})",
    ]
    (folder / "sitecustomize.py").write_text("\n".join(lines))
    monkeypatch.setenv("VST3_PATH", str(folder))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), str(PROJECT / "tests")]))
