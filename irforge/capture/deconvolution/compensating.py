"""Taking a speaker's, a microphone's or an interface's own response out of a take's."""

from dataclasses import replace

import numpy as np

from irforge.capture.deconvolution.division import divide_out
from irforge.capture.deconvolution.locating import find_onset
from irforge.capture.deconvolution.raw import RawResponse
from irforge.core.errors import IrforgeError
from irforge.dsp.temporal.cutting import excerpt


def without_response(
    response: RawResponse, known: np.ndarray, known_first: int, rate: int
) -> RawResponse:
    """With a known response, whose frame 0 is lag `known_first`, taken out: its delay as well."""
    if len(known) not in (1, len(response.samples)):
        raise IrforgeError(f"The IR to compensate has {len(known)} channels. Use a mono one.")
    samples, zero = divide_out(response.samples, known, rate)
    # The onset has moved earlier by about the known response's own.
    delay = int(np.square(known).sum(axis=0).argmax())
    near = zero + response.lead - delay
    power = np.square(samples).sum(axis=0)
    top = int(power[: max(0, near) + rate // 4].argmax())
    onset = find_onset(power, top, max(top - near, 0) + rate // 50)
    kept = excerpt(samples, onset - response.lead, response.samples.shape[1])
    return replace(
        response, samples=kept, first=response.first - known_first - zero + onset - response.lead
    )
