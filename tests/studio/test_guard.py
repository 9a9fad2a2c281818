import json
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from support.commands import refusal, zam
from support.make import decaying, recipe, save
from support.studio import RefusedError, in_studio, request, running_studio


def from_file(path):
    return f'[generator]\ntype = "file"\npath = "{path}"\n'


def test_only_the_studios_own_page_is_answered():
    with running_studio() as address:
        url = urlsplit(address)
        assert url.hostname == "127.0.0.1"
        assert request(address, "api/setup", headers={"Origin": f"http://{url.netloc}"})[0] == 200
        for route in ("/", "/api/setup", "/main.js", f"{url.path[:-2]}/api/setup"):
            assert request(address, route)[0] == 403
        for headers in (
            {"Host": f"studio.example:{url.port}"},
            {"Origin": "http://studio.example"},
            {"Origin": "null"},
        ):
            assert request(address, "api/setup", headers=headers)[0] == 403
        old_tab = request(address, "/earlier/", headers={"Accept": "text/html"})[1]
        assert old_tab.startswith(b"This address is from an earlier start")
        for route in ("../server.py", "thumbnails/../concert-hall.toml"):
            assert request(address, route)[0] == 404
        assert request(address, "api/_files")[0] == 404
        assert (
            request(address, "api/upload?name=a.wav", b"", {"Content-Length": "200000001"})[0]
            == 413
        )
        assert request(address, "api/edit", text="#" * 1_000_001)[0] == 413
        assert "is taken" in refusal("studio", "--port", url.port)
    with running_studio() as another:
        assert urlsplit(another).path != url.path


def test_only_its_own_page_is_told_of_the_work():
    with running_studio() as address:
        url, views = urlsplit(address), address.replace("http", "ws") + "views"
        with connect(views, origin=f"http://{url.netloc}", proxy=None) as tab:
            assert json.loads(tab.recv(60))["mix"] is None
            request(address, "actions/set_mix", mix=0.5)
            assert json.loads(tab.recv(60))["mix"] == 0.5
        for place, origin in (
            (views, "http://studio.example"),
            (f"ws://{url.netloc}/a/views", None),
        ):
            with (
                pytest.raises(InvalidStatus, match="403"),
                connect(place, origin=origin, proxy=None),
            ):
                pass


def test_a_recipe_that_the_page_saves_opens_no_other_file():
    save("private.wav", decaying())
    with in_studio("lorenz") as tab:
        tab("set_text", text=from_file("../private.wav"))
        tab("save")
    with in_studio() as tab, pytest.raises(RefusedError, match="not one of the files"):
        tab("render")


@pytest.mark.thorough
def test_it_opens_only_its_own_files_and_those_that_the_user_opened():
    for name in ("named.wav", "private.wav"):
        save(name, decaying())
    with running_studio(recipe(generator={"type": "file", "path": "named.wav"})) as address:
        assert request(address, "api/setup")[0] == 200
        assert isinstance(
            request(address, "api/render", text=from_file("named.wav"), bound=True)[1], bytes
        )
        name = request(address, "api/upload?name=../../inner.toml", from_file("../../private.wav"))[
            1
        ]["name"]
        assert Path("irforge-studio/files", name).exists()
        for path in (
            "../private.wav",
            Path("private.wav").absolute().as_posix(),
            "files/inner.toml",
        ):
            for action in ("render", "download", "preview", "variations", "process", "pack"):
                assert (
                    "not one of the files"
                    in request(address, f"api/{action}", text=from_file(path))[1]["error"]
                )
            assert "not one of the" in request(address, "api/waveform", name=path)[1]["error"]
        roaming = (
            from_file("concert-hall") + '[vary]\n"generator.path" = { values = ["../private.wav"] }'
        )
        assert "not one of the files" in request(address, "api/pack", text=roaming)[1]["error"]
        fields = {"text": from_file("concert-hall"), "generator": "file"}
        fields |= {"upload": "../../private.wav", "uploads": ["../../private.wav"]}
        for action in ("use_source", "process"):
            assert (
                "not one of the studio's" in request(address, f"api/{action}", **fields)[1]["error"]
            )
        for action in ("reference", "sound", "open", "match", "own", "own_thumbnail"):
            assert (
                "not one of the studio's"
                in request(address, f"api/{action}", name="../../private.wav")[1]["error"]
            )
        saved = request(address, "api/save", text='[generator]\ntype = "lorenz"', name="../out")[1]
        assert Path(saved["path"]).parent == Path("irforge-studio").resolve()


@pytest.mark.parametrize("folder", [".", "irforge-studio"])
@pytest.mark.thorough
def test_a_plugin_by_path_is_refused(folder):
    plugin = Path(shutil.copytree(zam("ZamPhono"), Path(folder, "ZamPhono.vst3"))).absolute()
    text = f'[generator]\ntype = "periodic"\n[[chain]]\ntype = "plugin"\npath = "{plugin}"'
    with running_studio() as address:
        assert "ZamPhono.vst3" in request(address, "api/render", text=text)[1]["error"]
        for route in ("api/capture", "api/plugin"):
            assert "No plugin named" in request(address, route, name=str(plugin))[1]["error"]


def test_a_second_sound_under_one_name_gets_a_number():
    with running_studio("lorenz") as address:
        names = []
        for seed, name in ((1, "hall"), (2, "hall"), (2, "hall-2"), (3, "hall-2")):
            text = f'seed = {seed}\n[generator]\ntype = "lorenz"'
            names.append(request(address, "api/save", text=text, name=name)[1]["name"])
    assert names == ["hall", "hall-2", "hall-2", "hall-3"]
    assert "seed = 1" in Path("irforge-studio/hall.toml").read_text(encoding="utf-8")
