"""An audio device, as one host API offers it."""

from dataclasses import dataclass, field
from typing import Literal

Direction = Literal["input", "output"]

_CONVERTING_HOSTS = ("Core Audio", "MME", "Windows DirectSound")


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    host_api: str
    inputs: int
    outputs: int
    sample_rate: int
    default_input: bool
    default_output: bool
    is_hosts_default: bool = field(default=False, repr=False)
    is_rate_known: bool = field(default=True, repr=False)

    def __str__(self) -> str:
        return f'{self.number} "{self.name}" ({self.host_api})'

    def channels(self, direction: Direction) -> int:
        return self.inputs if direction == "input" else self.outputs

    def channels_to_open(self, direction: Direction, highest: int) -> int:
        """Systems spread a lone channel over both sides, and WASAPI opens all channels or none."""
        count = self.channels(direction)
        return count if self.host_api == "Windows WASAPI" else min(count, max(2, highest))

    def converts(self, sample_rate: int) -> bool:
        """Whether the system would take this rate, and convert it without a word."""
        return self._differs(sample_rate) and self.host_api in _CONVERTING_HOSTS

    def is_reclocked(self, sample_rate: int) -> bool:
        """Whether opening it at this rate changes its clock, for other programs too."""
        return self._differs(sample_rate) and self.host_api == "ASIO"

    def _differs(self, sample_rate: int) -> bool:
        return self.is_rate_known and sample_rate != self.sample_rate
