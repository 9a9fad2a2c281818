"""The flags that change a recipe, and IRs read with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from irforge.cli.options import overrides_of
from irforge.core.document import Table
from irforge.core.errors import IrforgeError, blame
from irforge.recipe.factory import names_recipe
from irforge.recipe.syntax import parse_step

if TYPE_CHECKING:
    from irforge.core.audio import IR
    from irforge.recipe.loading import RecipeText
    from irforge.recipe.model import Recipe

_FLAGS = {"chain": "--add", "playback.before": "--before", "playback.after": "--after"}


@dataclass(frozen=True)
class Changes:
    """`--set`, `--add`, `--before`, `--after` and `--from`, as they were typed."""

    overrides: list[str] | None
    steps: list[str] | None
    before: list[str] | None
    after: list[str] | None
    sound: str | None = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def touches_playback(self) -> bool:
        if not self:  # A plain audition must not wait for the import.
            return False
        from irforge.recipe.keys import is_playback_key

        keys = overrides_of(self.overrides)
        return bool(self.before or self.after) or any(map(is_playback_key, keys))

    def with_inserts(self, found: "RecipeText") -> "RecipeText":
        """With each step and effect added."""
        from irforge.recipe import editing

        for section, inserts in self._inserts().items():
            with blame(_FLAGS[section]):
                found = editing.with_steps(found, inserts, section)
        return found

    def values(self, found: "RecipeText", layout: str | None = None) -> Table:
        """What `--from`, `--set` and `--layout` set."""
        from irforge.rendering.render import source_override

        sound = source_override(found, self.sound) if self.sound else {}
        return sound | overrides_of(self.overrides, layout)

    def recipe(self, found: "RecipeText", layout: str | None) -> "Recipe":
        """With all of them applied. Rendering it names those that change nothing."""
        values, touched = self.values(found, layout), found.own_keys()
        steps = self._inserts().get("chain", ())
        for number, (_, settings) in enumerate(steps, len(found.tables()["chain"]) + 1):
            touched += [f"chain.{number}", *(f"chain.{number}.{key}" for key in settings)]
        return self.with_inserts(found).checked_recipe(values, touched)

    def load_ir(self, source: str, layout: str | None, trust: bool) -> "IR":
        """`read_ir` with these changes. A file's own samples serve while only playback changes."""
        from irforge.reading import read_ir

        if not self:
            return read_ir(source, layout=layout, trust=trust)
        from irforge.recipe.loading import find_recipe
        from irforge.rendering.render import render_recipe

        may_serve = self.touches_playback and not (names_recipe(source) or self.steps or self.sound)
        if may_serve and (ir := self._with_playback_alone(source, layout)):
            return ir
        found = find_recipe(source)
        if layout and not (names_recipe(source) or found.is_plain_file):
            raise IrforgeError("This renders the file's recipe again, so --layout does not apply.")
        # Otherwise a layout is meant for the command's other IRs, which are files.
        own_layout = layout if self.sound or found.is_plain_file else None
        return render_recipe(self.recipe(found, own_layout), trust=trust)

    def _inserts(self) -> dict[str, Sequence[tuple[str, Table]]]:
        parsed: dict[str, Sequence[tuple[str, Table]]] = {}
        for section, typed in zip(_FLAGS, (self.steps, self.before, self.after), strict=True):
            if typed:
                with blame(_FLAGS[section]):
                    parsed[section] = [parse_step(each) for each in typed]
        return parsed

    def _with_playback_alone(self, file: str, layout: str | None) -> "IR | None":
        """None if any key is for the IR. The seed and the tempo are not, where it has no recipe."""
        from irforge.reading import read_ir
        from irforge.recipe.keys import is_playback_key, setting_named
        from irforge.recipe.model import Header
        from irforge.recipe.playing import playback_of, with_playback

        values = overrides_of(self.overrides)
        others = {setting_named(key, Header) for key in values if not is_playback_key(key)}
        if not others <= {"seed", "tempo_bpm"}:
            return None
        ir = read_ir(file, layout=layout)
        with blame(file):
            changed = with_playback(ir, values, self._inserts())
        serves = () if ir.stored_playback else playback_of(changed).header_keys
        return changed if others <= set(serves) else None
