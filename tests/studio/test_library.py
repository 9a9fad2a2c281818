import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from support.browsing import expect
from support.commands import link, report, wait_for
from support.make import decaying, recipe, save
from support.studio import RefusedError, decay, in_studio, opened, settle, shelved

pytestmark = pytest.mark.usefixtures("new_library")

MARKUP = "<img src=x onerror=alert(1)>"


def fill():
    Path("irs").mkdir()
    left, right = decaying(0.6, 2)
    for stem, samples in {"a": decaying(0.3), "b L": left, "b R": right}.items():
        save(f"irs/{stem}.wav", samples)


def listed(tab, count, **fields):
    wait_for(lambda: tab.session.look_at_disk() or len(shelved(tab, "library")) == count)
    return {each["title"]: each for each in shelved(tab, "library", **fields)}


def test_the_studio_reads_the_librarys_folders_and_no_others():
    fill()
    save("secret.wav", decaying(0.2))
    recipe("secret.toml", based_on="sun-slap")
    has_links = link("irs/link.wav", Path("secret.wav").resolve()) and link("irs/out", Path.cwd())

    def is_refused(text):
        return "not one of the files" in tab.send("render", text=text).get("error", "")

    with in_studio("sun-slap") as tab:
        file = '[generator]\ntype = "file"\npath = "../{}"'.format
        assert is_refused(file("irs/a.wav"))
        report("library", "irs")
        found = listed(tab, 2)
        assert not is_refused(file("irs/a.wav"))
        for path in (
            "secret.wav",
            "irs/../secret.wav",
            *("irs/link.wav", "irs/out/secret.wav") * has_links,
        ):
            assert is_refused(file(path))
        assert is_refused('based_on = "../secret.toml"')
        with pytest.raises(RefusedError):
            tab("own_thumbnail", shelf="library", name=str(Path("secret.wav").resolve()))
        report("library", "--forget", "irs")
        with pytest.raises(RefusedError, match="not in the library"):
            tab("open_recipe", shelf="library", name=found["a"]["name"])


def test_it_is_the_same_search_and_a_set_opens_as_one_ir():
    fill()
    report("library", "irs")
    with in_studio("sun-slap") as tab:
        found = listed(tab, 2)
        titles = [each["title"] for each in tab("search", words="wide short")["found"]]
        assert sorted(titles) == sorted(
            each["name"] for each in report("find", "wide short")["results"]
        )
        tab("open_recipe", shelf="library", name=found["b"]["name"])
        assert abs(np.corrcoef(tab.heard())[0, 1]) < 0.1
        nearest = tab("search", like={"text": tab.text})["found"][0]
        assert (nearest["title"], nearest["distance"] < 0.5) == ("b", True)


def test_a_child_follows_its_parent_and_stays_one_when_a_knob_is_turned():
    recipe("parent.toml", based_on="vocal-booth", controls={"width": 0.5})
    with in_studio(recipe("child.toml", based_on="parent.toml")) as tab:
        tab.set(predelay_ms=20)
        assert tab.text == 'based_on = "parent.toml"\n\n[controls]\npredelay_ms = 20\n'
        recipe("parent.toml", based_on="vocal-booth", controls={"width": 0})
        assert tab.tables["controls"]["width"] == 0
        assert np.corrcoef(tab.heard())[0, 1] > 0.999


def test_arrowing_through_a_folder_plays_it_and_its_text_stays_text(page):
    fill()
    report("render", recipe(based_on="sun-slap", description=MARKUP), "-o", "irs/c &amp;.wav")
    Path("gone").mkdir()
    report("library", "irs", "gone")
    Path("gone").rmdir()
    with opened(page):
        expect(page.locator("#categories .folder")).to_have_text(["irs", "gone (away)"])
        page.click("#categories >> text=irs")
        expect(page.locator(".sound b")).to_have_text(["a", "b", "c &amp;"])
        expect(page.locator(".sound span").last).to_contain_text(MARKUP)
        for picture in page.locator(".sound img").all():
            expect(picture).to_have_attribute("src", re.compile("^data:image/png"))
        settle(page, lambda: page.click(".sound[data-name=a]"))
        settle(page, lambda: page.keyboard.press("ArrowDown"))
        assert decay(page) == pytest.approx(0.6, abs=0.06)
        page.click("#more-like")
        expect(page.locator("#listed")).to_have_text("Nearest to b first.")
        expect(page.locator(".sound b")).to_have_text(["b", "a", "c &amp;"])
        page.keyboard.press("ArrowDown")
        expect(page.locator(".sound[data-name=b]")).to_be_focused()
        Path("irs/a.wav").unlink()
        page.click(".sound[data-name=a]")
        expect(page.locator("#status")).to_contain_text("not in the library's folders any more")
        page.fill("#search", "cathedrel")
        expect(page.locator("#found")).to_contain_text('Did you mean "cathedral"?')


@pytest.mark.thorough
def test_a_long_list_has_only_what_is_in_sight_and_can_be_arrowed_to_its_end(page):
    Path("irs").mkdir()
    save("one.wav", decaying(0.1))
    for number in range(400):
        shutil.copy("one.wav", f"irs/{number:03}.wav")
    report("library", "irs")
    with opened(page):
        page.click("#categories >> text=irs")
        expect(page.locator(".sound").first).to_have_attribute("data-name", "000")
        page.click(".sound[data-name='000']")
        page.eval_on_selector("#found", "(list) => list.scrollTop = list.scrollHeight")
        expect(page.locator(".sound[data-name='399']")).to_be_in_viewport()
        assert page.locator(".sound").count() < 40
        page.keyboard.press("ArrowDown")
        expect(page.locator(".sound[aria-current=true]")).to_have_attribute("data-name", "001")
        expect(page.locator(".sound[data-name='001']")).to_be_in_viewport()
