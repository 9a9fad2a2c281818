"""What one run of the studio holds, for its actions to work on."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from irforge.audition import live
from irforge.audition.mixing import player_for
from irforge.convolution import Convolver
from irforge.core.audio import IR, Audio, Stream
from irforge.dsp.sources import SOURCES, built_in
from irforge.dsp.spatial.heads import ModelHead
from irforge.files.decoding import open_audio
from irforge.files.reading import read_ir_file
from irforge.recipe.factory import names_recipe
from irforge.recipe.loading import RecipeText, find_recipe
from irforge.studio.library_shelf import LibraryShelf
from irforge.studio.measuring.recorder import Recorder
from irforge.studio.messages import Sound
from irforge.studio.plugin_bench import PluginBench
from irforge.studio.renderer import Renderer, Tickets
from irforge.studio.sounds_kept import SoundsKept
from irforge.studio.work.following import look_at_disk
from irforge.studio.work.model import Reference
from irforge.studio.work.slot import Slot
from irforge.studio.work.starting import with_first
from irforge.studio.work.store import Store
from irforge.studio.work.work_file import WorkFile
from irforge.studio.workspace import Workspace


class Session:
    """With no `chosen` recipe, it takes up the last work. It holds the folder until `close`."""

    def __init__(
        self,
        folder: Path,
        chosen: RecipeText | None = None,
        *,
        export_folder: Path | None = None,
        trust: bool = False,
    ) -> None:
        first = chosen or find_recipe("concert-hall")
        opened = first.path if first.path and names_recipe(first.path) else None
        self.workspace = workspace = Workspace(folder, opened)
        if opened:
            workspace.admit(first)
        elif first.path:
            first = workspace.adopt(first)
        self.first, self.is_first_chosen = first, chosen is not None
        self.export_folder, self.trust = export_folder, trust
        self.renderer, self.tickets = Renderer(workspace.allows, trust=trust), Tickets()
        self.sounds, self.bench, self.recorder = SoundsKept(), PluginBench(), Recorder()

        self._file = WorkFile(workspace)
        work = self._file.read()
        workspace.admit_files(work.named_files)
        self.store = Store(workspace, self._file, work)
        self.library = LibraryShelf(self.store.report)
        if chosen or not work.slots:
            self.store.change(lambda work: with_first(work, first, workspace))
        self.look_at_disk()

    def close(self) -> None:
        self.library.close()
        self.recorder.close()
        self.bench.close()
        self._file.close()

    def look_at_disk(self) -> None:
        look_at_disk(self.store, self.workspace)
        self.library.follow_list()

    def slot(self, document: str) -> Slot:
        work = self.store.work
        return work.slots[work.index_of(document)]

    def text(self, sound: Sound) -> RecipeText:
        return self.workspace.text(sound.text, sound.folder)

    def text_in(self, slot: Slot) -> RecipeText:
        return self.workspace.text(slot.now.text, self.workspace.folder_of(slot.document.file))

    def open_audio(self, source: str) -> AbstractContextManager[Stream]:
        """A built-in sound or an upload."""
        if source in SOURCES:
            return nullcontext(built_in(source))
        return open_audio(self.workspace.upload(source))

    def render(self, sound: Sound) -> IR:
        return self.renderer.render(self.text(sound))

    def ir_of(self, reference: Reference) -> IR:
        path = self.workspace.upload(reference.upload)
        if names_recipe(path):
            return self.renderer.render(find_recipe(path))
        return read_ir_file(path, reference.layout)

    def loop(self, source: str) -> Audio:
        with self.open_audio(source) as stream:
            return live.loop_of(
                stream, source, rest_seconds=live.REST_SECONDS * (source in SOURCES)
            )

    def player(self, ir: IR, mix: float | None, *, in_stereo: bool = False) -> Convolver:
        """`in_stereo`, surround is heard as it is on the page."""
        has_head = in_stereo and self.store.work.headphones and ir.routing.is_immersive
        return player_for(
            ir,
            mix,
            downmix=in_stereo and not has_head,
            head=ModelHead() if has_head else None,
            trust=self.trust,
            allowed=self.workspace.allows,
        )
