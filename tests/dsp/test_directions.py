"""Where a sound is put, against the Legendre functions and the laws of panning."""

import numpy as np
import pytest

from irforge import IR
from irforge.core.layouts import ROUTINGS
from irforge.dsp.spatial.ambisonics import harmonics
from irforge.dsp.spatial.converting import downmix_ir
from irforge.dsp.spatial.panning import pan_gains
from support.fields import SPEAKERS, plane_wave
from support.make import decaying
from support.measure import RATE, balance_db


def test_every_harmonic_is_the_legendre_functions_from_any_direction():
    for azimuth, elevation in np.random.default_rng(0).uniform((-180, -90), (180, 90), (20, 2)):
        gains = harmonics(np.array([azimuth]), np.array([elevation]), 3)
        assert gains == pytest.approx(plane_wave(azimuth, elevation))


@pytest.mark.parametrize("layout", SPEAKERS)
def test_a_panned_sound_has_one_power_wherever_it_is(layout):
    azimuths, elevations = np.random.default_rng(0).uniform((-180, -90), (180, 90), (200, 2)).T
    assert np.square(pan_gains(ROUTINGS[layout], azimuths, elevations)).sum(
        axis=0
    ) == pytest.approx(1)


@pytest.mark.parametrize("azimuth", [60, -20])
def test_an_ambisonic_downmix_is_two_cardioids_facing_left_and_right(azimuth):
    ir = IR(plane_wave(azimuth, 0) * decaying(0.1), RATE, routing=ROUTINGS["ambisonic-3"])
    left, right = 1 + np.sin(np.radians([azimuth, -azimuth]))
    assert balance_db(downmix_ir(ir).samples) == pytest.approx(20 * np.log10(left / right))


@pytest.mark.parametrize("layout", SPEAKERS)
def test_a_downmix_keeps_each_speaker_on_its_side_and_leaves_out_the_lfe(layout):
    names = SPEAKERS[layout].split()
    for name, gains in zip(names, np.eye(len(names)), strict=True):
        ir = IR(gains[:, None] * decaying(0.05), RATE, routing=ROUTINGS[layout])
        sounds = downmix_ir(ir).samples.any(axis=1).tolist()
        assert sounds == [name != "LFE" and name[0] in sides for sides in ("LC", "RC")], name
