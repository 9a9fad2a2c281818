"""A room's estimate in words, which always say that it is one, and how sure."""

from irforge.core.quantities import figure, hertz
from irforge.reports.tables import Rows
from irforge.speech.estimate import Range, RoomEstimate


def estimate_sentences(room: RoomEstimate) -> list[str]:
    shares = 100 * room.direct_share_range[0], 100 * room.direct_share_range[1]
    return [
        f"This room is an estimate, from {room.speech_seconds:.0f} s of speech. "
        "Each range holds the truth nine times in ten.",
        f"Decay {figure(room.mid_t30_seconds)} s ({_span(room.t30_range_seconds, 2)}), "
        f"clarity (C50) {figure(room.c50_db, 1)} dB ({_span(room.c50_range_db, 1)}), "
        f"direct sound {100 * room.direct_share:.0f}% ({_span(shares, 0)}).",
    ]


def octave_rows(room: RoomEstimate) -> Rows:
    return [["Octave", "T30 s", "Range", "C50 dB", "Range"]] + [
        [
            hertz(band.hz),
            *(figure(band.t30_seconds), _span(band.t30_range_seconds, 2)),
            *(figure(band.c50_db, 1), _span(band.c50_range_db, 1)),
        ]
        for band in room.bands
    ]


def _span(between: Range, digits: int) -> str:
    return " to ".join(figure(each, digits) for each in between)
