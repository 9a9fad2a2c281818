"""What the page plays."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
from playwright.sync_api import expect

import irforge
from support.commands import report
from support.make import load, noise, recipe, save
from support.measure import RATE, db, energy, null_db
from support.studio import opened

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
  graph.recipe.load(irs[0]);
  graph.play(buffer, { loop: false });
  if (swap) context.suspend(swap).then(() => (graph.recipe.load(irs[1]), context.resume()));
  const rendered = await context.startRendering();
  return [0, 1].map((channel) => Array.from(rendered.getChannelData(channel)));
}"""

# What goes into the live graph and what comes out, as four channels.
TAP = """async (frames) => {
  const { graph: { context, input, output } } = await import("./audio/player.js");
  const merger = new ChannelMergerNode(context, { numberOfInputs: 4 });
  [input, output].forEach((node, pair) => {
    const sides = node.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
    for (const side of [0, 1]) sides.connect(merger, side, 2 * pair + side);
  });
  const tap = merger.connect(context.createScriptProcessor(frames, 4, 1));
  tap.connect(context.destination);
  const blocks = [];
  await new Promise((resolve) => tap.onaudioprocess = ({ inputBuffer }) => {
    blocks.push([0, 1, 2, 3].map((each) => Array.from(inputBuffer.getChannelData(each))));
    if (blocks.length === 3) resolve(tap.disconnect());
  });
  return blocks[2];
}"""


@pytest.mark.thorough
def test_the_graph_is_an_audition_and_changes_ir_without_a_click(page):
    def text(**top):
        return Path(recipe(generator={"type": "lorenz", "decay_seconds": 0.3}, **top)).read_text(
            encoding="utf-8"
        )

    with opened(page, "sun-slap"):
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


@pytest.mark.thorough
def test_a_live_input_is_off_until_asked_for_and_nulls_against_convolve(browser):
    played = noise(1, 2 * RATE) / 20
    microphone = Path(save("microphone.wav", played, subtype="PCM_16")).absolute()
    flags = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
    flags.append(f"--use-file-for-fake-audio-capture={microphone}")
    name = recipe(generator={"type": "lorenz", "decay_seconds": 0.08})
    with (
        browser.browser_type.launch(executable_path=shutil.which("chromium"), args=flags) as own,
        opened(page := own.new_page(), name),
    ):
        expect(page.locator("#live")).to_have_attribute("aria-pressed", "false")
        page.fill("#mix", "1")
        page.click("#live")
        expect(page.locator("#feedback")).to_contain_text("feeds back")
        page.click("text=Start the live input")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow > -40")
        heard = np.array(page.evaluate(TAP, 16_384))
        page.click("#dry")
        dry = np.array(page.evaluate(TAP, 16_384))
    ir = irforge.render(name)
    wanted = irforge.convolve(irforge.Audio(heard[:2], RATE), ir).samples[:, ir.frames : 16_384]
    assert null_db(heard[2:, ir.frames :], wanted) < -80
    assert null_db(dry[2:], dry[:2]) < -80
    # It is the file that came in, and no noise suppressor has had it.
    piece = max(np.split(heard[0], 64), key=energy)
    likeness = scipy.signal.correlate(played[0], piece).max() / energy(piece)
    assert likeness == pytest.approx(1, abs=0.35)
