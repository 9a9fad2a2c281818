"""What the page plays."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.signal

import irforge
from support.browsing import expect
from support.commands import report, wait_for
from support.firefox import firefox
from support.make import load, noise, recipe, save
from support.measure import RATE, energy, null_db
from support.processes import kill, suspend
from support.streaming import engine_of
from support.studio import ask, at, enter, opened, request, running_studio, settle, tables

IS_READY = (
    "document.body.dataset.ready && document.body.dataset.ready === document.body.dataset.playing"
)
IS_LOUD = "document.getElementById('meter').ariaValueNow > -40"

# An analyser holds the latest 0.7 s of each side of the output, however busy the page is.
LISTEN = """import(location.href + "audio/output.js").then(({ context, output }) => {
  const sides = output.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
  const analysers = [0, 1].map(() => new AnalyserNode(context, { fftSize: 32768 }));
  analysers.forEach((analyser, side) => sides.connect(analyser, side));
  window.latest = () => analysers.map((analyser) => {
    const samples = new Float32Array(32768);
    analyser.getFloatTimeDomainData(samples);
    return samples;
  }).map((samples) => Array.from(samples));
})"""

# What goes into the live graph and what comes out, as four channels.
TAP = """async (frames) => {
  const { graph: { input } } = await import("./audio/live.js");
  const { context, output } = await import("./audio/output.js");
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


def assert_plays_what_audition_prints(address, evaluate, press):
    """`evaluate` and `press` work on a page that is at that address."""
    data = Path(save("loop.wav", noise(2, 50 * RATE) / 40)).read_bytes()
    request(address, "api/upload?name=loop.wav", data)
    ask(address, "actions/choose_loop", source="loop.wav")
    report("audition", "recipe.toml", "loop.wav", "--bits", "float", "-o", "wet.wav")
    printed = load("wet.wav")
    wait_for(
        lambda: evaluate(f"document.getElementById('loops').value == 'loop.wav' && {IS_READY}")
    )
    evaluate(f"void {LISTEN}")
    press("#play")
    wait_for(lambda: evaluate(IS_LOUD))

    def null_of(heard, wanted):
        start = scipy.signal.correlate(wanted, heard, "valid").argmax()
        return null_db(np.array([heard]), wanted[None, start : start + len(heard)])

    # On a machine that is running other tests, a stretch may have a dropout in it.
    wait_for(lambda: max(map(null_of, evaluate("latest()"), printed)) < -80, 40)


@pytest.fixture
def moving_hall():
    playback = {"mix": 0.6, "motion": 0.8, "duck_db": -4, "after": [{"type": "chorus", "mix": 0.5}]}
    generator = {"type": "lorenz", "decay_seconds": 0.8}
    return recipe(channels="true-stereo", generator=generator, playback=playback)


@pytest.mark.thorough
def test_at_rest_the_pages_output_is_an_audition_in_chromium(page, moving_hall):
    with opened(page, moving_hall) as address:
        assert_plays_what_audition_prints(address, page.evaluate, page.click)


@pytest.mark.thorough
def test_at_rest_the_pages_output_is_an_audition_in_firefox(moving_hall):
    with running_studio(moving_hall) as address, firefox() as tab:
        tab.goto(address)
        assert_plays_what_audition_prints(address, tab.evaluate, tab.click)
        assert tab.errors == []


@pytest.mark.thorough
def test_a_hand_is_heard_and_pictured_while_no_render_comes(page):
    def treble():
        power = np.abs(np.fft.rfft(page.evaluate("latest()")[0])) ** 2
        return power[6000:].sum() / (power.sum() + 1e-30)

    save("hiss.wav", noise(1, RATE) / 10)
    name = recipe(generator={"type": "lorenz", "decay_seconds": 0.4}, playback={"mix": 1})
    with opened(page, name) as address:
        request(address, "api/upload?name=hiss.wav", Path("hiss.wav").read_bytes())
        ask(address, "actions/choose_loop", source="hiss.wav")
        page.evaluate(LISTEN)
        page.click("#play")
        wait_for(lambda: page.evaluate(IS_READY) and treble() > 0.3)
        picture = "document.querySelector('#spectrogram canvas').toDataURL()"
        before, held = page.evaluate(picture), []
        page.route("**/actions/render", lambda route: held.append(route))
        x, y = at(page, "[data-key='controls.high_cut_hz'] .knob")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y + 150, steps=3)
        wait_for(lambda: treble() < 0.01 and page.evaluate(picture) != before)
        assert page.evaluate(IS_LOUD)
        page.unroute("**/actions/render")
        page.mouse.up()


@pytest.mark.thorough
def test_clipping_is_named_and_the_volume_mends_it(page):
    playback = {"mix": 1, "after": [{"type": "gain", "gain_db": 15}]}
    with opened(page, recipe(generator={"type": "lorenz", "decay_seconds": 2}, playback=playback)):
        page.click("#play")
        expect(page.locator("#status")).to_contain_text("clipping")
        page.fill("#volume", "-24")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow < -30")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow > -25")
        assert int(page.get_attribute("#meter", "aria-valuenow")) < -3


@pytest.mark.thorough
@pytest.mark.parametrize("blow", [kill, suspend])
def test_an_engine_that_crashes_or_hangs_is_started_again_with_a_word(page, blow):
    with opened(page, "small-hours") as address:
        page.click("#play")
        page.wait_for_function(f"() => {IS_LOUD}")
        blow(first := engine_of(address.pid))
        expect(page.locator("#notes")).to_contain_text("was started again")
        page.wait_for_function(f"() => {IS_LOUD}")
        assert engine_of(address.pid) != first
        page.click("#notes >> text=OK")
        expect(page.locator("#notes")).to_be_empty()


@pytest.mark.thorough
def test_playback_has_knobs_and_cards_and_stays_out_of_the_download(page):
    with opened(page, recipe(generator={"type": "lorenz", "decay_seconds": 0.3})):
        expect(page.locator("[id='playback.mix']")).to_have_value("0.3")
        expect(page.locator("#monitor")).to_be_hidden()
        page.focus("[data-key='playback.duck_db'] .knob")
        settle(page, lambda: page.keyboard.press("PageUp"))
        settle(page, lambda: page.check("[id='playback.preverb']"))
        page.click("#tab-effects")
        for kind in ("chorus", "delay"):
            settle(page, lambda kind=kind: page.select_option("#after-add-step", kind))
        settle(page, lambda: page.click("[aria-label='Raise delay']"))
        settle(page, lambda: enter(page, "playback.after.1.feedback", "0.6"))
        settle(page, lambda: page.uncheck("#after-on-1"))
        found = tables(page)["playback"]
        assert (found["duck_db"], found["preverb"]) == (-3, True)
        assert [
            (each["type"], each.get("feedback"), each.get("bypass")) for each in found["after"]
        ] == [
            ("delay", 0.6, None),
            ("chorus", None, True),
        ]
        expect(page.locator("#tab-effects")).to_have_text("Effects 2")
        with page.expect_download():
            page.click("#download")
        expect(page.locator("#status")).to_contain_text("its playback (duck, pre-verb, delay)")

        page.click("#lock-mix")
        settle(page, lambda: enter(page, "playback.mix", "0.7"))
        settle(page, lambda: page.click("text=back-wall"))
        expect(page.locator("[id='playback.mix']")).to_have_value("0.7")
        settle(page, lambda: page.click("#lock-mix") or enter(page, "controls.width", "0.5"))
        expect(page.locator("[id='playback.mix']")).to_have_value("0.3")
        page.click("#tab-chain")
        settle(page, lambda: page.select_option("#channels", "5.1"))
        expect(page.locator("#monitor")).to_be_visible()


@pytest.mark.thorough
def test_a_live_input_is_off_until_asked_for_and_nulls_against_convolve(browser):
    played = noise(1, 2 * RATE) / 20
    microphone = Path(save("microphone.wav", played, subtype="PCM_16")).absolute()
    flags = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
    flags.append(f"--use-file-for-fake-audio-capture={microphone}")
    playback = {"mix": 1, "after": [{"type": "chorus"}]}
    name = recipe(generator={"type": "lorenz", "decay_seconds": 0.08}, playback=playback)
    with (
        browser.browser_type.launch(executable_path=shutil.which("chromium"), args=flags) as own,
        opened(page := own.new_page(), name),
    ):
        expect(page.locator("#live")).to_have_attribute("aria-pressed", "false")
        page.click("#live")
        expect(page.locator("#feedback")).to_contain_text("feeds back")
        page.click("text=Start the live input")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow > -40")
        expect(page.locator("#notes")).to_contain_text("It is without: chorus.")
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
