"""The satellite kernel against the plain sum over every satellite at every step."""

import numpy as np
import pytest

from geocoord.core.fixed_link import downlink, stepping
from geocoord.geo import orbits

FLEETS = {
    "low": orbits.walker(240, 12, 1, 300, 53),
    "backwards": orbits.walker(60, 6, 2, 1200, 140),
    "high": orbits.walker(12, 3, 1, 20_000, 55),
    "still": orbits.geostationary([-170, -60, 5, 80]),
}


def flown(fleet, step_s, per_node, steps):
    nodes_s = step_s * per_node * np.arange(-(-steps // per_node) + 1)
    states = fleet.states(fleet.epoch, nodes_s)
    return stepping.tracks(
        *states, node_spacing_s=step_s * per_node, steps_per_node=per_node, steps=steps
    )


def gain_dbi(off_axis_deg):
    return 30 * np.exp(-((off_axis_deg / 15) ** 2)) - 5


@pytest.mark.parametrize("fleet", FLEETS.values(), ids=FLEETS)
@pytest.mark.parametrize(("step_s", "per_node"), [(7.0, 8), (0.04, 1500), (977.0, 1)])
@pytest.mark.parametrize("ragged_deg", [0, 2])
def test_the_sum_equals_that_over_every_satellite_and_step(fleet, step_s, per_node, ragged_deg):
    rng, steps = np.random.default_rng(1), 1601
    positions_km = fleet.positions_km(fleet.epoch, step_s * np.arange(steps))
    emission = downlink.Emission(10 ** (downlink.TABLE_ELEVATIONS_DEG.clip(max=60) / 900))
    tracks, anything = flown(fleet, step_s, per_node, steps), 0
    for lowest_deg in (-2, 0, 3, 25):
        lat_deg, lon_deg, facing_deg = rng.uniform([-55, -60, 0], [55, 60, 360])
        turns_deg = np.linspace(-180, 180, 9)
        sin_horizon = np.sin(np.radians(lowest_deg + np.resize(rng.uniform(0, ragged_deg, 8), 9)))
        receiver = downlink.Receiver(
            orbits.ecef_km(lat_deg, lon_deg),
            downlink.receiver_axes(orbits.local_axes(lat_deg, lon_deg), facing_deg, 0.0),
            downlink.gain_by_off_axis(gain_dbi),
            np.array([2.0]),
            sin_horizon,
            np.zeros(0),
        )
        served = downlink.serving(tracks, emission)
        found = downlink.interference_ratio(tracks, emission, served, receiver)

        azimuth_deg, up_deg, _ = orbits.look_angles(positions_km, lat_deg, lon_deg)
        turn_deg, up = (azimuth_deg - facing_deg + 180) % 360 - 180, np.radians(up_deg)
        clear = np.sin(up) - np.interp(turn_deg, turns_deg, sin_horizon)
        off_axis_deg = np.degrees(np.arccos(np.cos(up) * np.cos(np.radians(turn_deg))))
        each = 2 * 10 ** (gain_dbi(off_axis_deg) / 10 + up_deg.clip(max=60) / 900)
        # Within metres of the horizon, a satellite may fall on either side.
        sure = np.abs(clear).min(axis=0) > 1e-6
        np.testing.assert_allclose(found[sure], (each * (clear > 0)).sum(axis=0)[sure], rtol=1e-4)
        anything += np.count_nonzero(found[sure])
    assert anything > steps


@pytest.mark.parametrize("lowest_deg", [-3, 0, 10, 60])
def test_the_arcs_hold_every_step_in_view_and_little_else(lowest_deg):
    fleet, per_node, steps = orbits.walker(1584, 72, 1, 550, 53), 20, 400
    tracks = flown(fleet, 3.0, per_node, steps)
    site, up = tuple(orbits.ecef_km(48, 5)), tuple(orbits.local_axes(48, 5)[2])
    arcs = stepping.arcs_above(
        tracks.positions_km[0], tracks.arc_km, 60.0, site, up, np.sin(np.radians(lowest_deg))
    )
    up_deg = orbits.look_angles(fleet.positions_km(fleet.epoch, 3.0 * np.arange(steps)), 48, 5)[1]
    seen = np.argwhere((up_deg >= lowest_deg).reshape(len(fleet), -1, per_node).any(axis=2))
    assert set() < {*map(tuple, seen)} <= {*map(tuple, arcs)}
    assert len(arcs) < 1.3 * len(seen) + 0.02 * len(fleet) * steps / per_node * (lowest_deg > 0)
