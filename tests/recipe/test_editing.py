import re
from pathlib import Path

import pytest

from irforge.recipe import editing
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import RecipeText, find_recipe


def comments(text):
    return sorted(re.findall("#.*", text))


def as_text(text):
    return RecipeText(text, "test", Path())


@pytest.mark.parametrize("name", factory_paths())
def test_edits_keep_every_comment_and_undoing_them_restores_the_text(name):
    original = find_recipe(name)
    backwards = list(reversed(range(len(original.tables()["chain"]))))
    edited = as_text(editing.with_order(original, backwards))
    edited = as_text(editing.with_values(edited, {"chain.1.bypass": True, "output.trim": False}))
    assert comments(edited.text) == comments(original.text)
    assert edited.recipe().chain[0].bypass
    restored = as_text(editing.with_values(edited, {"chain.1.bypass": None, "output.trim": None}))
    assert editing.with_order(restored, backwards) == original.text


def test_a_comment_moves_with_its_step_and_a_range_stays_on_it():
    text = as_text(
        '[generator]\ntype = "lorenz"\n\n# Soft\n[[chain]]\ntype = "gain"\n\n'
        '[vary]\n"chain.gain.gain_db" = { from = 0, to = 1 }\n'
    )
    edited = editing.with_order(text, ["gain", 0])
    assert '[[chain]]\ntype = "gain"\n\n# Soft\n[[chain]]' in edited
    assert list(as_text(edited).recipe().vary) == ["chain.2.gain_db"]


def test_a_recipe_written_inline_is_still_edited():
    text = as_text('generator = { type = "lorenz" }\nchain = [{ type = "gain" }]')
    assert as_text(editing.with_values(text, {"chain.1.gain_db": 3})).recipe().chain[0].gain_db == 3
