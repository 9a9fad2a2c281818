import base64
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from support.commands import report, zam
from support.make import decaying, load, noise, recipe, save
from support.measure import RATE, db, energy, null_db
from support.studio import running_studio, settle

DROP = """([name, encoded]) => {
  const transfer = new DataTransfer();
  transfer.items.add(new File([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))], name));
  return transfer;
}"""

# The page's own graph, offline: the first recipe's IR, and from `swap` seconds the second's.
OFFLINE = """async ({ texts, dry, frames, mix, swap }) => {
  const [{ Graph }, { call, audioBuffer }] =
    [await import("./audio/graph.js"), await import("./state/api.js")];
  const irs = [];
  for (const text of texts) irs.push(audioBuffer(await call("render", { text })));
  const context = new OfflineAudioContext(2, frames, 48000);
  const graph = new Graph(context, mix);
  const buffer = context.createBuffer(dry.length, dry[0].length, 48000);
  dry.forEach((channel, index) => buffer.copyToChannel(Float32Array.from(channel), index));
  graph.slots.a.load(irs[0]);
  graph.play(buffer, { loop: false });
  if (swap) context.suspend(swap).then(() => (graph.slots.a.load(irs[1]), context.resume()));
  const rendered = await context.startRendering();
  return [0, 1].map((channel) => Array.from(rendered.getChannelData(channel)));
}"""


def drop(page, selector, path):
    transfer = page.evaluate_handle(
        DROP, [path, base64.b64encode(Path(path).read_bytes()).decode()]
    )
    page.dispatch_event(selector, "drop", {"dataTransfer": transfer})


def tables(page):
    return tomllib.loads(page.input_value("#toml"))


def steps(page):
    return [step["type"] for step in tables(page).get("chain", [])]


def decay(page):
    return float(page.inner_text("#decay").split()[0])


def enter(page, key, text):
    page.fill(f'[id="{key}"]', text)
    page.keyboard.press("Enter")


def downloaded(page):
    with page.expect_download() as waiting:
        page.click("#download")
    return Path(waiting.value.path())


def test_a_whole_session(page):
    with running_studio() as address:
        page.goto(address)
        settle(page)
        page.click("#play")
        settle(page, lambda: page.select_option("#recipes", "small-hours"))
        assert decay(page) == pytest.approx(0.45, abs=0.03)

        slider = page.locator('[data-key="generator.decay_seconds"] [type=range]')
        settle(page, lambda: slider.fill("450"))
        assert decay(page) == pytest.approx(0.05 * 1200**0.45, rel=0.05)

        settle(page, lambda: page.select_option("#add-step", "compressor"))
        settle(page, lambda: page.click("#Raise-3"))
        settle(page, lambda: page.keyboard.press("Enter"))  # The focus has moved with the step.
        assert steps(page) == ["high_shelf_filter", "compressor", "width", "predelay"]
        settle(page, lambda: page.uncheck("#on-1"))
        settle(page, lambda: page.click("#Remove-0"))
        assert tables(page)["chain"][0] == {"type": "compressor", "bypass": True}
        assert list(tables(page)["vary"]) == ["generator.decay_seconds"]
        assert "holds up in mono" in page.input_value("#toml")

        drop(page, "#reference", save("plate.wav", decaying(0.8, channels=2)))
        settle(page, lambda: page.click("#match"))
        assert decay(page) == pytest.approx(0.8, rel=0.05)
        page.keyboard.press("b")
        expect(page.locator("#hear-b")).to_have_attribute("aria-pressed", "true")
        settle(page, lambda: page.keyboard.press("Control+z"))
        assert steps(page) == ["compressor", "width", "predelay"]

        settle(page, lambda: drop(page, ".generator", save("my voice.wav", decaying(2))))
        assert tables(page)["generator"] == {"type": "sample", "path": "files/my voice.wav"}
        drop(page, "main", save("loop.wav", noise() / 9))
        expect(page.locator("#sounds")).to_have_value("loop.wav")

        before = page.input_value("#toml")
        page.reload()
        settle(page)
        assert page.input_value("#toml") == before
        expect(page.locator("#choose-reference")).to_have_text("plate.wav")
        expect(page.locator("#sounds")).to_have_value("loop.wav")
        settle(page, lambda: page.click("#undo"))
        settle(page, lambda: page.click("#redo"))
        settle(page, lambda: page.click("#surprise"))
        assert tables(page)["seed"] != 5

        page.click("#save")
        expect(page.locator("#status")).to_contain_text("Saved")
        report("render", "irforge-studio/small-hours.toml", "-o", "irforge-studio/ours.wav")
        assert downloaded(page).read_bytes() == Path("irforge-studio/ours.wav").read_bytes()
        page.select_option("#target", "pair")
        with zipfile.ZipFile(downloaded(page)) as pair:
            assert pair.namelist() == ["small-hours-pair L.wav", "small-hours-pair R.wav"]
        assert all(url.startswith((address, "data:", "blob:")) for url in page.requested)


def test_a_bad_value_is_explained_in_place_while_the_last_sound_plays_on(page):
    with running_studio("small-hours") as address:
        page.goto(address)
        settle(page)
        playing = page.get_attribute("body", "data-playing")
        enter(page, "chain.2.amount", "7")
        expect(page.locator('[data-key="chain.2.amount"] .problem')).to_contain_text("0 to 2")
        enter(page, "generator.rho", "5")
        enter(page, "chain.2.amount", "1")
        expect(page.locator(".generator > .problem")).to_contain_text("settles")
        assert page.get_attribute("body", "data-playing") == playing
        settle(page, lambda: enter(page, "generator.rho", ""))
        expect(page.locator(".problem:visible")).to_have_count(0)


def test_a_slow_render_gives_way_to_a_newer_change(page):
    with running_studio("small-hours") as address:
        page.goto(address)
        settle(page)
        enter(page, "generator.decay_seconds", "40")
        expect(page.locator("#busy")).to_be_visible()
        with page.expect_response(
            lambda each: each.url.endswith("render") and "seconds = 40" in each.request.post_data
        ) as slow:
            settle(page, lambda: enter(page, "generator.decay_seconds", "0.3"))
        assert slow.value.json()["superseded"]
        assert decay(page) == pytest.approx(0.3, rel=0.1)


def test_an_opened_file_is_followed_and_saved_with_its_comments(page):
    text = (
        '# Mine\ndescription = "<img src=x onerror=alert(1)>"\n\n[generator]\ntype = '
        '"lorenz"\ndecay_seconds = 0.4  # short\n'
    )
    path = Path("mine.toml")
    path.write_bytes(text.replace("\n", "\r\n").encode())
    with running_studio("mine.toml") as address:
        page.goto(address)
        settle(page)
        assert page.inner_text("#blurb") == "<img src=x onerror=alert(1)>"
        settle(page, lambda: path.write_bytes(path.read_bytes().replace(b"0.4", b"0.9")))
        assert decay(page) == pytest.approx(0.9, rel=0.1)
        settle(page, lambda: enter(page, "generator.decay_seconds", "0.6"))
        page.keyboard.press("Control+s")
        expect(page.locator("#status")).to_contain_text("Saved")
    assert path.read_bytes() == text.replace("0.4", "0.6").replace("\n", "\r\n").encode()


def test_a_plugin_is_captured_into_the_reference(page):
    zam("ZamDelay")
    with running_studio("small-hours") as address:
        page.goto(address)
        page.select_option("#plugins", "ZamDelay")
        page.fill("#plugin-parameters", "time=300, feedback=0.5")
        page.click("#capture")
        expect(page.locator("#status")).to_contain_text("Verdict: linear", timeout=60_000)
        expect(page.locator("#reference-facts")).to_contain_text("a train of echoes")


def test_the_graph_is_an_audition_and_changes_ir_without_a_click(page):
    def text(**top):
        return Path(recipe(generator={"type": "lorenz", "decay_seconds": 0.3}, **top)).read_text(
            encoding="utf-8"
        )

    with running_studio("sun-slap") as address:
        page.goto(address)
        settle(page)
        for layout, channels in (
            ("true-stereo", 2),
            ("true-stereo", 1),
            ("stereo", 1),
            ("mono", 2),
        ):
            texts, dry = [text(channels=layout)], noise(channels, 5000) / 10
            report(
                "audition", "recipe.toml", save("dry.wav", dry), "--bits", "float", "-o", "wet.wav"
            )
            wanted = load("wet.wav")
            heard = page.evaluate(
                OFFLINE,
                {"texts": texts, "dry": dry.tolist(), "frames": wanted.shape[1], "mix": 0.3},
            )
            assert null_db(np.array(heard), wanted) < -100, layout

        tone = (np.sin(2 * np.pi * 200 * np.arange(RATE) / RATE) / 4)[None]
        given = {
            "texts": [text(seed=1), text(seed=2)],
            "dry": tone.tolist(),
            "frames": RATE,
            "mix": 1,
            "swap": 0.6,
        }
        heard = np.array(page.evaluate(OFFLINE, given))[0, RATE // 2 :]
        spectrum = abs(np.fft.rfft(heard * np.hanning(len(heard))))
        assert db(energy(spectrum[1000:]) / energy(spectrum)) < -70
        assert energy(heard[-2400:]) > 0.01 * energy(heard[:2400])
