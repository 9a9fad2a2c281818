"""The process that plays, from its socket."""

import json
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
import scipy.signal
from websockets.exceptions import ConnectionClosedError, InvalidStatus
from websockets.sync.client import connect

from support.commands import report, wait_for, zam
from support.make import impulse, load, noise, recipe, save
from support.measure import RATE, db, energy, null_db
from support.playing import between
from support.processes import is_running, kill, suspend
from support.streaming import BLOCK, engine_of, listening_to, sound_address
from support.studio import ask, request, running_studio

ROOM = {"type": "lorenz", "decay_seconds": 0.3}
UNMEASURED = {"t30s": {}, "predelay_ms": 0, "width": 0}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running_studio("--folder", str(tmp_path_factory.mktemp("studio"))) as address:
        yield address


@pytest.fixture
def tab(address):
    with listening_to(address) as tab:
        yield tab


def rendered(address, **tables):
    text = Path(recipe(**{"generator": ROOM} | tables)).read_text(encoding="utf-8")
    return ask(address, "actions/render", text=text)["name"]


def uploaded(address, samples):
    data = Path(save("loop.wav", samples)).read_bytes()
    return request(address, "api/upload?name=loop.wav", data)[1]["name"]


def audition(*flags):
    report("audition", "recipe.toml", "loop.wav", *flags, "--bits", "float", "-o", "wet.wav")
    return load("wet.wav")


EVERYTHING = {
    "motion": 0.7,
    "shimmer": 0.4,
    "duck_db": -6,
    "preverb": True,
    "before": [{"type": "distortion"}, {"type": "codec", "kind": "mp3"}],
    "after": [{"type": "chorus"}],
}
SOUNDS = {
    "as it comes": (1, {}, ()),
    "mono": (1, {"channels": "mono"}, ()),
    "another rate": (2, {"sample_rate": 96_000, "channels": "true-stereo"}, ()),
    "everything on": (2, {"playback": EVERYTHING}, ()),
    "a downmix": (2, {"channels": "5.1", "playback": {"motion": 1}}, ("--downmix",)),
    "headphones": (1, {"channels": "ambisonic-1"}, ("--headphones",)),
}


@pytest.mark.parametrize("name", SOUNDS)
def test_it_plays_what_audition_prints(address, tab, name):
    channels, tables, flags = SOUNDS[name]
    sound, loop = rendered(address, **tables), uploaded(address, noise(channels, RATE) / 40)
    tab.until_ready(sound=sound, loop=loop, headphones="--headphones" in flags)
    tab.want(take=1, playback={"mix": 0.4})
    heard, printed = tab.blocks(36), audition("--mix", "0.4", *flags)[:, : 32 * BLOCK]
    late = scipy.signal.correlate(heard[0], printed[0], "valid").argmax()
    assert late == 0 or name in ("another rate", "headphones")  # Their filters ring ahead.
    assert null_db(heard[:, late : late + 32 * BLOCK], printed[[0, -1]]) < -100


@pytest.mark.thorough
def test_it_plays_through_a_plugin_as_audition_does(address, tab):
    plugin = {"type": "plugin", "name": zam("ZamCompX2").stem}
    plugin["parameters"] = {"threshold_db": -40, "ratio": 8}
    sound = rendered(address, playback={"mix": 1, "after": [plugin]})
    tab.until_ready(sound=sound, loop=uploaded(address, noise(1, RATE) / 10))
    tab.want(take=1)
    heard = tab.blocks(20)
    assert null_db(heard, audition()[:, : 20 * BLOCK]) < -100
    rendered(address, playback={"mix": 1})
    assert null_db(heard, audition()[:, : 20 * BLOCK]) > -10


def test_a_clicks_tail_goes_on_through_a_change_of_the_high_cut(address, tab):
    hall, cut = {"type": "lorenz", "decay_seconds": 10}, {"controls": {"high_cut_hz": 3000}}
    tables = {"generator": hall, "playback": {"mix": 1}, "controls": {"high_cut_hz": 6000}}
    tables["chain"] = [{"type": "tone", "tilt_db_per_octave": -3}]
    first = rendered(address, **tables)
    loop = uploaded(address, impulse(0, 9 * RATE) / 2)
    untouched = audition()
    tab.until_ready(sound=first, rendered={"controls": tables["controls"]}, loop=loop)
    tab.want(take=1)
    parts = [tab.blocks(48)]
    tab.want(hand=UNMEASURED | {"wanted": cut})
    parts.append(tab.blocks(48))
    tab.until_ready(sound=rendered(address, **tables | cut), rendered=cut, hand=None)
    heard, exact = np.hstack([*parts, tab.blocks(48)]), audition()

    def level(samples, start, hz, kind):
        band = scipy.signal.sosfilt(
            scipy.signal.butter(8, hz, kind, fs=RATE, output="sos"), samples
        )
        return db(energy(between(band, start, start + 0.25)))

    for start in np.arange(0.75, 2.8, 0.25):
        bass = level(heard, start, 300, "low")
        assert bass == pytest.approx(level(untouched, start, 300, "low"), abs=1)
    # A darker IR is lifted to be as loud, in a render and under the hand alike.
    for start in np.arange(1.25, 2.8, 0.25):
        assert level(heard, start, 300, "low") == pytest.approx(
            level(exact, start, 300, "low"), abs=0.3
        )
        assert level(heard, start, 9000, "high") < level(untouched, start, 9000, "high") - 8
    for start in np.arange(0.9, 2.8, 0.125):  # A click would fill what both cuts leave empty.
        assert level(heard, start, 21_000, "high") < level(untouched, start, 21_000, "high") + 1
    assert null_db(between(heard, 1.3, 2), between(exact, 1.3, 2)) < -25
    assert null_db(between(heard, 2.3, 3), between(exact, 2.3, 3)) < -100


def test_a_longer_ir_has_the_tail_of_what_was_played_before_it(address, tab):
    loop = uploaded(address, impulse(0, 9 * RATE) / 2)
    tab.until_ready(sound=rendered(address, playback={"mix": 1}), loop=loop)
    tab.want(take=1)
    assert not tab.blocks(48)[:, -BLOCK:].round(7).any()
    longer = rendered(address, generator=ROOM | {"decay_seconds": 3}, playback={"mix": 1})
    tab.until_ready(sound=longer)
    assert null_db(tab.blocks(12)[:, 2 * BLOCK :], audition()[:, 50 * BLOCK : 60 * BLOCK]) < -100


def test_after_stop_the_tail_dies_and_nothing_more_is_sent(address, tab):
    tab.until_ready(sound=rendered(address), loop="phrase")
    tab.want(take=1, playback={"mix": 1})
    first = tab.blocks(20)
    tab.want(take=0)
    tail = [tab.block()]
    while not tab.is_over:
        tail.append(tab.block())
    assert 0.3 < len(tail) * BLOCK / RATE < 0.7
    assert energy(tail[3]) > 1e5 * energy(tail[-1])
    tab.socket.send(json.dumps({"played": tab.played, "reserve": RATE}))
    assert isinstance(tab.socket.recv(60), str)
    tab.want(take=2)
    assert null_db(tab.blocks(20), first) < -100


def test_a_stalled_tab_is_sent_its_reserve_and_no_more(address, tab):
    tab.until_ready(sound=rendered(address), loop="phrase")
    tab.socket.send(json.dumps({"played": 10**9, "reserve": 3 * BLOCK}))
    tab.want(take=1)
    kinds = ""
    while not kinds.endswith("block beat beat "):
        kinds += "beat " if isinstance(tab.socket.recv(60), str) else "block "
    assert kinds.count("block") == 3


def test_only_the_newest_of_many_wishes_counts(address, tab):
    sounds = [rendered(address, seed=seed, playback={"mix": 1}) for seed in range(4)]
    loop = uploaded(address, noise(2, RATE) / 40)
    for sound, other in zip(sounds, ("phrase", "drums", "bell", loop), strict=True):
        tab.want(sound=sound, loop=other)
    tab.until_ready()
    tab.want(take=1)
    assert null_db(tab.blocks(9), audition()[:, : 9 * BLOCK]) < -100
    assert tab.serial == tab.wish["serial"]


@pytest.mark.parametrize("is_playing", [False, True])
def test_an_effect_that_fails_is_named_and_the_rest_plays_on(address, tab, is_playing):
    loop, missing = uploaded(address, noise(1, RATE) / 40), {"type": "plugin", "name": "Nothing"}
    if is_playing:
        tab.until_ready(sound=rendered(address, seed=9), loop=loop, take=1, playback={"mix": 0.5})
    tab.until_ready(sound=rendered(address, playback={"after": [missing]}), loop=loop)
    tab.want(take=1, playback={"mix": 0.5})
    heard = tab.blocks(9)
    while not tab.reports[-1]["trouble"]:
        tab.receive()
    assert "without its effects. playback.after step 1 (plugin)" in tab.reports[-1]["trouble"]
    plain = rendered(address)
    assert null_db(heard[:, BLOCK:], audition("--mix", "0.5")[:, BLOCK : 9 * BLOCK]) < -100
    tab.until_ready(sound=plain)
    assert tab.reports[-1]["trouble"] == ""


def test_with_no_sound_the_loop_is_dry_and_a_missing_one_is_named(address, tab):
    dry = noise(2, RATE) / 40
    tab.want(loop=uploaded(address, dry), take=1, playback={"mix": 0.5})
    assert null_db(tab.blocks(4), dry[:, : 4 * BLOCK] * 0.5**0.5) < -100
    tab.want(loop="gone.wav")
    while "gone.wav" not in json.loads(tab.socket.recv(60))["trouble"]:
        pass


def test_a_hand_that_asks_for_nonsense_changes_nothing(address, tab):
    sound, loop = rendered(address), uploaded(address, noise(1, RATE) / 40)
    tab.until_ready(sound=sound, rendered={}, loop=loop, playback={"mix": 0.3})
    tab.want(take=1, hand=UNMEASURED | {"wanted": {"controls": {"high_cut_hz": -1}}})
    assert null_db(tab.blocks(9), audition()[:, : 9 * BLOCK]) < -100


@pytest.mark.parametrize("message", ["{", '{"take": "x"}', '{"played": 0, "reserve": 1e9}', b"1"])
def test_a_malformed_message_closes_only_its_own_socket(address, tab, message):
    with listening_to(address) as other, pytest.raises(ConnectionClosedError, match="malformed"):
        other.socket.send(message)
        while other.socket.recv(60):
            pass
    tab.until_ready(sound=rendered(address), loop="phrase")


def test_only_the_studios_own_page_may_listen(address):
    sound, page = sound_address(address), f"http://{urlsplit(address).netloc}"
    url = urlsplit(sound)
    for place, origin in (
        (sound, "http://studio.example"),
        (sound, f"http://{url.netloc}"),
        (sound, "null"),
        (f"ws://{url.netloc}/earlier/sound", page),
    ):
        with pytest.raises(InvalidStatus, match="403"), connect(place, origin=origin, proxy=None):
            pass
    other_host = {"Host": f"studio.example:{url.port}"}
    assert request(sound.replace("ws", "http", 1), "", headers=other_host)[0] == 403


@pytest.mark.thorough
def test_it_plays_while_the_server_is_held_up_and_ends_when_that_does():
    with running_studio() as address, listening_to(address) as tab:
        server, engine = address.pid, engine_of(address.pid)
        tab.until_ready(sound=rendered(address), rendered={}, loop="phrase", take=1)
        suspend(server)
        try:
            tab.want(hand=UNMEASURED | {"wanted": {"controls": {"low_cut_hz": 900}}})
            assert tab.blocks(20).any()
            assert tab.serial == tab.wish["serial"]
        finally:
            kill(server)
        wait_for(lambda: not is_running(engine))
