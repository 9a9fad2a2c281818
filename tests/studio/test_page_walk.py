"""A random walk in a browser: two tabs, and whatever is on the screen."""

import random
from pathlib import Path

import pytest

from support.browsing import expect
from support.commands import EFFORT
from support.make import decaying, noise, save
from support.studio import ask, drop, opened, settle

# What a pointer can reach. What is slow or needs hardware has tests of its own.
TARGETS = """() => [...document.querySelectorAll(
    "button, input, select, textarea, summary, [role=slider], .plot, #grid label",
  )].flatMap((each) => {
    const { x, y, width, height } = each.getBoundingClientRect();
    const top = document.elementFromPoint(x + width / 2, y + height / 2);
    const leftOut = ":disabled, #plugin *, #live, #pack, #rehearse, #start-measuring";
    if (!each.contains(top) || each.matches(leftOut)) return [];
    const kind = each.matches("textarea, input:not([type]), [type=search], [type=number]") ? "box"
      : each.matches("select") ? "list"
      : each.matches("[role=slider], [type=range], .plot") ? "surface" : "button";
    const region = each.closest("dialog, header, footer, .pane, #panel, #playback, figure, nav");
    const name = each.id || each.ariaLabel || each.className || each.textContent;
    return [{ kind, name, region: region.id || region.tagName, box: [x, y, width, height] }];
  })"""
CHOOSE = """([x, y, share]) => {
  const list = document.elementFromPoint(x, y);
  if (!list?.options?.length) return;
  list.selectedIndex = Math.floor(share * list.options.length);
  list.dispatchEvent(new Event("change", { bubbles: true }));
}"""
UNDER_WAY = [
    "[data-held=true]",
    "[aria-busy]",
    "#match:has-text('Matching')",
    "#busy:not([hidden])",
]
WORDS = [
    *("0.3", "0.5", "1", "2", "0", "-3", "4k", "200 ms", "1/8", "D3", "off", "", "1e99", "nan"),
    *("160, -1", "[[0, 0], [1]]", "{ 125 = 1 }", "{ a = [] }", "[]", "true", "1979-05-27"),
    *("a*x - k", "x +", "hall", "../up", "<b>é</b>", '"', "😀"),
]
LINES = [
    *("\n[[chain]]\n", '\n[[chain]]\ntype = "tone"\ncurve = [160, -1]\n', "\n[controls]\n", "["),
    *("\n[playback]\nmotion = 7\n", "\n[[playback.after]]\n", "\nplayback = 1\n"),
    '\n[[playback.before]]\ntype = "delay"\nfeedback = 0.9\n',
    *('\n[[chain]]\ntype = "envelope"\nid = "drawn-envelope"\npoints = 3\n', "\n# note\n"),
    *('\n[[chain]]\ntype = "relief"\nid = "drawn-relief"\ngains_db = { 100 = 1 }\n', "\nid = 7\n"),
    *('\n[[chain]]\ntype = "decay"\nid = "drawn-decay"\nt60_seconds = []\n', "\nparameters = 5\n"),
    *('\n[[chain]]\ntype = "tone"\nid = "drawn-tone"\ncurve = "flat"\n', "\n[[chain]]\ntype = 1\n"),
]
KEYS = [
    *("1", "2", "3", "4", "Space", "d", "r", "/", "Escape", "Enter", "Tab", "Delete", "ArrowUp"),
    *("ArrowDown", "ArrowLeft", "Control+z", "Control+z", "Control+Shift+z", "Control+s"),
]
FILES = ["ir L.wav", "ir R.wav", "song.wav", "silent.wav", "bad.wav", "notes.txt", "gift.toml"]


def use(page, target, chance):
    left, top, width, height = target["box"]
    x, y = left + width / 2, top + height / 2
    if target["kind"] == "list":
        page.evaluate(CHOOSE, [x, y, chance.random()])
    elif target["kind"] == "surface" and chance.random() < 0.8:
        page.mouse.move(left + width * chance.random(), top + height * chance.random())
        page.mouse.down()
        page.mouse.move(x + chance.uniform(-40, 40), y + chance.uniform(-30, 50), steps=3)
        page.mouse.up()
    else:
        page.mouse.click(x, y, click_count=chance.choice([1, 1, 1, 2]))
    if target["name"] == "toml":
        page.keyboard.press(chance.choice(["Control+End", "End"]))
        page.keyboard.insert_text(chance.choice(LINES))
    elif target["kind"] == "box":
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(chance.choice(WORDS))
        page.keyboard.press(chance.choice(["Enter", "Enter", "Tab", "Control+s"]))


def take_a_step(page, chance):
    """Returns what it did."""
    roll = chance.random()
    if roll < 0.01:
        page.reload()
        page.wait_for_selector("#cards .card", state="attached")
        return "reload"
    if roll < 0.05:
        place = chance.choice(["main", "main", "footer", "#reference", ".generator"])
        drop(page, place, *(names := chance.sample(FILES, chance.choice([1, 1, 2, 3]))))
        return f"drop {names} on {place}"
    if roll < 0.2:
        page.keyboard.press(key := chance.choice(KEYS))
        return f"press {key}"
    if roll < 0.25:
        page.mouse.move(1100, 400)
        page.mouse.wheel(0, chance.choice([-300, 300]))
        return "scroll"
    targets = page.evaluate(TARGETS)
    # By region first, or the list of sounds would get most of the turns.
    region = chance.choice(sorted({each["region"] for each in targets}))
    use(
        page,
        target := chance.choice([each for each in targets if each["region"] == region]),
        chance,
    )
    return f"{target['kind']} {target['name']}"


def assert_alive(pages, address, number):
    """A change that is typed in one tab reaches the server, and is shown in the other."""
    for page in pages:
        page.evaluate("document.activeElement.blur()")
        for selector in UNDER_WAY:
            expect(page.locator(selector)).to_have_count(0, timeout=180_000)
        while page.locator("dialog[open]").count():
            page.keyboard.press("Escape")
    for page, other in (pages, pages[::-1]):
        page.fill("#name", name := f"alive {number} {pages.index(page)}")
        page.keyboard.press("Enter")
        expect(page.locator("#notes")).not_to_contain_text("fault")
        expect(page.locator("#notes")).not_to_contain_text("sound engine")
        expect(other.locator("#name")).to_have_value(name)
    text = ask(address, "actions/view")["view"]["recipe"]["text"]
    for page in pages:
        expect(page.locator("#toml")).to_have_value(text)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(EFFORT))
def test_no_walk_in_two_tabs_breaks_the_page(page, seed):
    for side in "LR":
        save(f"ir {side}.wav", decaying(0.2, seed=ord(side)))
    save("song.wav", noise(1, 16_000) / 9, 8000)
    save("silent.wav", 0 * noise(1, 999))
    Path("bad.wav").write_bytes(b"RIFF")
    Path("notes.txt").write_text("Buy strings.", encoding="utf-8")
    Path("gift.toml").write_text('[generator]\ntype = "equations"\ndecay_seconds = 0.3\n', "utf-8")
    chance, done = random.Random(seed), []
    with opened(page, "small-hours", "--export-to", "daw") as address:
        pages = [page, page.another_tab()]
        pages[1].goto(address)
        settle(pages[1])
        for each in pages:
            each.on(
                "filechooser",
                lambda chooser: chooser.set_files(random.Random(len(done)).choice(FILES)),
            )
        current = 0
        for number in range(1, 101):
            current = 1 - current if chance.random() < 0.2 else current
            done.append(f"tab {current}: {take_a_step(pages[current], chance)}")
            assert page.errors == [], done[-12:]
            if number % 50 == 0:
                assert_alive(pages, address, number)
        pages[1].close()
