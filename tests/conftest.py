import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from irforge.rendering.cache import STAGES
from irforge.runtime.process import configure_process
from support import commands
from support.commands import keep_in
from support.make import decaying, load, save
from support.measure import through
from support.rig import Rig
from support.screen import virtual_screen

configure_process()  # Before the workers start, which inherit its environment.
# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("IRFORGE_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skips are failures here: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own_with_nothing_cached(tmp_path, monkeypatch):
    STAGES.clear()
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def _with_a_cache_and_settings_of_its_own(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        keep_in(tmp_path_factory.mktemp("home"), patch)
        base = tmp_path_factory.getbasetemp()
        renders = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "renders"
        renders.mkdir(exist_ok=True)
        patch.setenv("IRFORGE_TEST_RENDERS", str(renders))
        yield


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("IRFORGE_CORPUS")
    if not folder:
        pytest.skip("IRFORGE_CORPUS does not name a folder of real audio")
    return Path(folder).resolve()


@pytest.fixture
def inputs_for_every_command():
    save("room.wav", room := decaying(0.2))
    commands.report("sweep", "--seconds", 1, "--tail", 0.5, "-o", "sweep.wav")
    save("take.wav", 0.1 * through(load("sweep.wav"), room))
    Path("chain.toml").write_text('[[chain]]\ntype = "highpass_filter"', encoding="utf-8")


@pytest.fixture
def new_library(tmp_path_factory, monkeypatch):
    """No folders and no index, for a test that gives the library some."""
    keep_in(tmp_path_factory.mktemp("home"), monkeypatch)


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as started:
        yield started


@pytest.fixture
def screen():
    with virtual_screen() as env:
        yield env


@pytest.fixture(scope="session")
def browser():
    commands.need("chromium")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * commands.PATIENCE_SECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """A page that fails its test on any console error, in it or in `another_tab()` of it."""
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(1000 * commands.PATIENCE_SECONDS)
        errors, requested = [], []

        def note_error(line):
            if line.type == "error":
                errors.append(f"{line.text} ({line.location['url']})")

        def new_tab():
            page = context.new_page()
            page.errors, page.requested, page.another_tab = errors, requested, new_tab
            page.on("request", lambda request: requested.append(request.url))
            page.on("pageerror", lambda error: errors.append(error.stack or str(error)))
            page.on("console", note_error)
            return page

        yield new_tab()
        assert errors == []
