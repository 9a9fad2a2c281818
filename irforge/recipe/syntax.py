"""TOML as people type it, with the usual slips named."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from irforge.core.document import Table
from irforge.core.errors import IrforgeError

_DEEPEST = 16
_STRING_OR_COMMENT = re.compile(r"""\"(?:[^"\\\n]|\\.)*\"|'[^'\n]*'|#.*""")
_WINDOWS_PATH = re.compile(r'"([^"]*\\[^"]*\.\w{2,9})"')
_WORD_OR_STRING = re.compile(r"""\s*(?:"[^"]*"|'[^']*'|[^\[\]{},="']+)""")
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200b\u202f\u3000]")

# What a line that does not parse is searched for, in order, outside its strings and comment.
_SLIPS = (
    ("[\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb]", 'has curly quotes. Use straight ones: "'),
    ("[\u2212\u2013\u2014]", "has a typographic dash. Use a plain minus: -"),
    (r"=\s*[-+]?\d+,\d+\s*$", "has a decimal comma. Use a point, as in 2.5, and no separators."),
    (r"[=\[,]\s*[-+]?\.\d|\d\.\s*$", "has a number that starts or ends with a point. Write 0.5."),
    (r"=\s*[-+]?0\d", "has a number with a leading zero. Remove it."),
    (r"[=\[,]\s*[-+]?[\d.]+\s*(/\d|[A-DF-Za-df-z%])", 'has a unit, which needs quotes: "300 ms".'),
    (r"=\s*(?i:true|false|yes|no|on|off)\s*$", "needs true or false, in lower case."),
    (r"=\s*[A-Za-z~./][^\"']*$", 'has text without quotes. Write it as "text".'),
    (r"=\s*$", "has no value after its =."),
    (r"^\s*```", "is a Markdown fence, copied along with the recipe. Remove it."),
    (r"^\s*(//|;)", "looks like a comment. Comments start with #."),
    (r"^\s*[\w.-]+\s*:", "has a colon. Write key = value."),
    (r"^\s*\w+( +\w+)+\s*=", "has a space in its key. Use underscores."),
    (r"(?i)^\s*\[\[?\s*chain\s*\]", "needs [[chain]], with two brackets, above every step."),
)


def parse_toml(text: str, name: str) -> Table:
    text = _outside_strings(text)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        # "C:\new\take.wav" is valid TOML for a name with a line break and a tab in it.
        if re.match(
            r'(?i)\s*(path|preset|name|based.on)\s*=\s*"(?:[^"\\]|\\\\)*\\(?![\\"]|u[0-9a-f]{4})',
            line,
        ):
            raise IrforgeError(
                f"{name}, line {number} has a Windows path with backslashes. "
                "Use forward slashes, or 'single quotes'."
            )
    try:
        return tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        raise IrforgeError(_explained(error, lines, name)) from error


def parse_value(text: str) -> Any:
    """The value in a `--set KEY=VALUE`: TOML if it is that, else the text itself.

    Inside a list or a table, a number with a unit needs no quotes, since a shell would eat them.
    A file's path may be in quotes with single backslashes, as Windows copies it.
    """
    if (path := _WINDOWS_PATH.fullmatch(text.strip())) and "\\\\" not in path[1][1:]:
        return path[1]
    is_nested = text.lstrip().startswith(("[", "{"))
    for attempt in (text, _WORD_OR_STRING.sub(_quote_word, text)) if is_nested else (text,):
        with suppress(RecursionError, ValueError):
            (value,) = tomllib.loads(f"value = {attempt}").values()
            return value
    return text


def _quote_word(found: re.Match[str]) -> str:
    word, is_key = found[0].strip(), found.string[found.end() :].startswith("=")
    is_toml = not is_key and not isinstance(parse_value(word), str)
    return found[0] if is_toml or not word or word[0] in "\"'" else json.dumps(word)


def parse_step(text: str) -> tuple[str, Table]:
    """The type and settings in an `--add "TYPE key=value ..."`. A value may have spaces in it."""
    kind, _, rest = text.strip().partition(" ")
    # Keys are looked for only outside quotes and brackets.
    bare = re.sub(r""""[^"]*"|(?<!\w)'[^']*'""", lambda found: "?" * len(found[0]), rest)
    while (inner := re.sub(r"[\[{][^\[\]{}]*[\]}]", lambda f: "?" * len(f[0]), bare)) != bare:
        bare = inner
    keys = list(re.finditer(r"(?:^|\s)([\w.-]+)\s*=", bare))
    if "=" in kind or not kind or bare[: keys[0].start() if keys else None].strip():
        raise IrforgeError(f'It takes "TYPE key=value ...", not "{text}".')
    ends = [*(key.start() for key in keys[1:]), len(rest)]
    return kind, {
        key[1]: parse_value(rest[key.end() : end].strip().rstrip(","))
        for key, end in zip(keys, ends, strict=False)
    }


def from_python(value: Any, depth: int = 0) -> Any:
    """Python's dicts, tuples, paths and arrays as TOML would give them. None leaves a key out."""
    if depth > _DEEPEST:
        raise IrforgeError("It has a value that is too deeply nested.")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        given = {key: item for key, item in value.items() if item is not None}
        return {str(key): from_python(item, depth + 1) for key, item in given.items()}
    if isinstance(value, list | tuple):
        return [from_python(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    if not isinstance(value, str | int | float):
        raise IrforgeError(
            f"It holds a value of type {type(value).__name__}. A recipe holds numbers, text, "
            "lists and tables; give an IR by the path of its file."
        )
    return value


def _outside_strings(text: str) -> str:
    """With the odd spaces that come from web pages made plain, except inside strings."""
    pattern = re.compile(f"({_STRING_OR_COMMENT.pattern})|{_ODD_SPACE.pattern}")
    return pattern.sub(lambda found: found[1] or " ", text)


def _explained(error: Exception, lines: list[str], name: str) -> str:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+).*|end of document)\)", str(error), re.DOTALL)
    if not found:
        return f"{name} has a value that is too long or too deeply nested."
    number = int(found[2] or len(lines))
    line = lines[number - 1]
    bare = _STRING_OR_COMMENT.sub(lambda part: "" if part[0][0] == "#" else '""', line)
    advice = next((advice for slip, advice in _SLIPS if re.search(slip, bare)), None)
    if advice is None and found[1].startswith(("Cannot overwrite", "Cannot declare")):
        advice = "repeats a key or table. Keep one of the two."
    advice = advice or f"is not valid TOML: {found[1]}."
    return f"{name}, line {number} {advice}\n  {line.strip()[:100]}"
