"""What can be measured, with the settings and the wiring that suit each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subject:
    """A loudspeaker starts quieter than a line input does."""

    name: str
    label: str
    wiring: str
    seconds: float
    tail_seconds: float
    level_db: float
    wait_seconds: float = 0
    verify: bool = False


SUBJECTS = (
    Subject(
        "room",
        "A room",
        "Put a speaker where the performer would be, and the microphones where the listener would. "
        "Turn direct monitoring off, and wear ear protection.",
        seconds=20,
        tail_seconds=6,
        level_db=-24,
        wait_seconds=10,
    ),
    Subject(
        "cabinet",
        "A cabinet",
        "Cable a line output to a clean power amplifier, and put a microphone at the cabinet. "
        "Never cable a speaker output to the interface. Start with the amplifier low.",
        seconds=5,
        tail_seconds=1,
        level_db=-24,
    ),
    Subject(
        "outboard",
        "Outboard gear",
        "Cable line outputs to the unit, and the unit to line inputs. Set it fully wet, with any "
        "modulation off, and turn direct monitoring off.",
        seconds=10,
        tail_seconds=6,
        level_db=-12,
        verify=True,
    ),
)
