"""An IR as a report knows it."""

import string
from dataclasses import dataclass

from irforge.analysis.analysis import Analysis
from irforge.core.audio import IR


@dataclass(frozen=True)
class Subject:
    name: str
    ir: IR
    analysis: Analysis


def letter(index: int) -> str:
    return string.ascii_uppercase[index] if index < 26 else str(index + 1)
