"""The icon, clicked as each system would click it."""

import json
import os
import plistlib
import shlex
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from PIL import Image

from irforge.desktop import entries, launching, running, showing
from irforge.desktop.places import log_file, own_folder
from support.commands import keep_in, move_home, need, refusal, report, run, wait_for
from support.processes import IS_WINDOWS, children, is_running, kill
from support.screen import windows_named, xdotool
from support.studio import ask, request

AWKWARD = "Zoë's 100% $HOME `hall` & 響"


@pytest.fixture(autouse=True)
def _at_a_new_home(monkeypatch):
    Path("home").mkdir()
    move_home("home", monkeypatch)
    keep_in(Path("home").absolute(), monkeypatch)
    monkeypatch.delenv("BROWSER", raising=False)
    yield
    running.quit_running()


@pytest.fixture
def alerts(monkeypatch):
    monkeypatch.setattr(launching, "show_alert", (shown := []).append)
    return shown


@pytest.fixture
def pages(monkeypatch):
    """Has a stand-in for the user's browser, and gives the addresses that it was sent to."""
    (seen := Path("pages.txt").absolute()).touch()
    note = "import sys; print(sys.argv[2], file=open(sys.argv[1], 'a'))"
    Path("browser.py").write_text(note, encoding="utf-8")
    words = [Path(each).absolute().as_posix() for each in (sys.executable, "browser.py", seen)]
    # BROWSER is a list, which is split at colons everywhere but on Windows.
    monkeypatch.setenv("BROWSER", f"{shlex.join(words)} %s")
    return lambda: seen.read_text(encoding="utf-8").split()


def click(entry, env=None):
    if IS_WINDOWS:
        os.startfile(entry)
    elif entry.endswith(".app"):
        subprocess.run([Path(entry, "Contents/MacOS/irforge")], check=True)
    else:
        need("gio")
        subprocess.run(["gio", "launch", entry], env=env, check=True)


def files_at_home():
    return {each for each in Path("home").rglob("*") if each.is_file()}


def has_stopped(address):
    with suppress(OSError):
        return not request(address, "")
    return True


def test_a_click_serves_the_page_a_second_finds_it_and_removing_leaves_only_the_work(pages):
    added = report("shortcut", "--folder", AWKWARD)
    click(added["file"])
    wait_for(pages)
    address = pages()[0]
    assert b"<title>irforge studio" in request(address, "")[1]
    saved = ask(address, "actions/view")["view"]["slots"][0]["document"]
    assert Path(ask(address, "actions/save", document=saved)["path"]).parent.samefile(AWKWARD)
    click(added["file"])
    wait_for(lambda: len(pages()) == 2)
    assert pages() == [address, address]
    assert address not in Path(added["log"]).read_text(encoding="utf-8")

    assert "Quit the studio" in run("shortcut", "--remove").out
    wait_for(lambda: has_stopped(address))
    assert not [each for each in files_at_home() if "plugins.json" not in each.name]
    assert Path(AWKWARD, "concert-hall.toml").exists()
    assert "no icon" in run("shortcut", "--remove").out


@pytest.mark.thorough
def test_on_a_screen_it_has_a_window_of_its_own_whose_quit_ends_it(screen):
    need("chromium", "desktop-file-validate")
    # The user's own Chromium, but kept off the network, and able to run as root.
    flags = "--disable-gpu --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --disable-quic --remote-debugging-port=0"
    flags += f" --user-data-dir={shlex.quote(str(Path('profile').absolute()))}"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    Path("bin").mkdir()
    script = f'#!/bin/sh\nexec {shutil.which("chromium")} {flags} "$@"\n'
    (browser := Path("bin/google-chrome").absolute()).write_text(script, encoding="utf-8")
    browser.chmod(0o755)
    added = report("shortcut")
    assert Path(added["folder"]) == Path("home/Documents/irforge-studio").absolute()
    subprocess.run(["desktop-file-validate", added["file"]], check=True)

    click(added["file"], screen | {"PATH": f"{browser.parent}:{screen['PATH']}"})
    title = "^concert-hall - irforge studio$"  # A browser's own window would add its name.
    wait_for(lambda: windows_named(screen, title))
    address = json.loads((own_folder() / "running.json").read_bytes())["address"]
    port = Path("profile/DevToolsActivePort").read_text(encoding="utf-8").split()[0]
    press = f"""from playwright.sync_api import sync_playwright
with sync_playwright() as playwright:
    browser = playwright.chromium.connect_over_cdp("http://127.0.0.1:{port}")
    browser.contexts[0].pages[0].wait_for_selector("#found li", timeout=0)
    browser.contexts[0].pages[0].focus("#quit")"""
    subprocess.run([sys.executable, "-c", press], check=True)
    xdotool(screen, "windowactivate", "--sync", windows_named(screen, title)[0], "key", "Return")
    wait_for(lambda: has_stopped(address) and not windows_named(screen, title))
    wait_for(lambda: not (own_folder() / "running.json").exists())
    assert Path(added["folder"], "work.json").exists()


def test_a_failure_to_start_is_shown_and_logged(alerts):
    Path("taken").touch()
    assert launching.launch(["--folder", str(Path("taken").absolute())]) == 1
    (alert,) = alerts
    assert "did not start" in alert and "taken is a file" in alert and str(log_file()) in alert
    assert "taken is a file" in log_file().read_text(encoding="utf-8")


def test_a_library_that_crashes_as_it_loads_is_shown_too(alerts, monkeypatch):
    Path("numpy.py").write_text("import os\nos._exit(5)\n", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    assert launching.launch([]) == 1
    assert "status 5" in alerts[0]


def test_a_later_crash_is_shown_and_the_next_click_starts_afresh(alerts, monkeypatch):
    others, addresses = set(children(os.getpid())), []

    def crash(address):
        addresses.append(address)
        for studio in set(children(os.getpid())) - others:
            kill(studio)
            wait_for(lambda studio=studio: not is_running(studio))
        return True

    monkeypatch.setattr(launching, "open_window", crash)
    assert launching.launch([]) == 1
    assert "has crashed" in alerts[0]
    running.note_running(addresses[0], [])  # As a power cut would leave it.
    monkeypatch.setattr(launching, "open_window", lambda _: running.quit_running())
    assert (launching.launch([]), len(alerts)) == (0, 1)


@pytest.mark.thorough
def test_an_alert_appears_on_a_screen(screen):
    need("xmessage")
    Path("taken").mkdir()
    entry = report("shortcut", "--folder", "taken/work")["file"]
    Path("taken/work").touch()
    click(entry, screen)
    wait_for(lambda: windows_named(screen, "^irforge studio$"))


def test_with_no_browser_that_has_app_windows_it_opens_a_tab(monkeypatch):
    broken = [sys.executable, "-c", "raise SystemExit(1)"]
    monkeypatch.setattr(showing, "_app_browsers", lambda: [broken, ["no such browser"]])
    monkeypatch.setattr(showing.webbrowser, "open", lambda url: opened.append(url) or True)
    opened = []
    assert showing.open_window("http://127.0.0.1:1/")
    assert opened == ["http://127.0.0.1:1/"]


def test_the_macos_bundle_as_files():
    command = [f"/Users/{AWKWARD}/bin/python", "-m", "irforge.desktop", "--folder", '/a "b"']
    entries.write_bundle(Path("irforge studio.app"), command)
    contents = Path("irforge studio.app/Contents")
    info = plistlib.loads((contents / "Info.plist").read_bytes())
    assert info["CFBundlePackageType"] == "APPL"
    assert info["NSMicrophoneUsageDescription"]
    with Image.open(contents / "Resources" / info["CFBundleIconFile"]) as icon:
        assert (icon.format, icon.size) == ("ICNS", (1024, 1024))
    program = contents / "MacOS" / info["CFBundleExecutable"]
    script = program.read_bytes().decode()
    assert script.startswith("#!/bin/sh\n") and os.access(program, os.X_OK)
    assert shlex.split(script.splitlines()[-1]) == ["nohup", *command, ">/dev/null", "2>&1", "&"]


def test_what_cannot_work_is_refused_before_there_is_an_icon():
    Path("taken").touch()
    assert "is a file" in refusal("shortcut", "--export-to", "taken/daw")
    assert "takes no --folder" in refusal("shortcut", "--remove", "--folder", "work")
