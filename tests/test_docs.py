import re
import subprocess
import sys
import tomllib

import pytest

from irforge.recipe.loading import RecipeText
from support.commands import PROJECT

PAGES = sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")])


def test_the_reference_tables_match_the_declarations():
    subprocess.run(
        [sys.executable, PROJECT / "scripts" / "reference_tables.py", "--check"], check=True
    )


def test_links_lead_somewhere_and_recipes_are_valid():
    checked = 0
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
        for block in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
            if "generator" in tomllib.loads(block) and page.name != "extending.md":
                RecipeText(block, page.name, page.parent).recipe()
                checked += 1
    assert checked >= 2


@pytest.mark.parametrize("page", sorted(PROJECT.glob("docs/*.md")), ids=lambda page: page.name)
def test_the_readme_lists_the_page(page):
    assert f"(docs/{page.name})" in (PROJECT / "README.md").read_text(encoding="utf-8")


def test_every_package_is_shipped():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    found = {
        ".".join(each.parent.relative_to(PROJECT).parts)
        for each in PROJECT.glob("irforge/**/__init__.py")
    }
    assert found <= set(project["tool"]["setuptools"]["packages"])
