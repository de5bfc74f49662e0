"""The orbit between its samples."""

import numpy as np

from tieline.core.sensors.trajectory import lagrange


def test_a_circular_orbit_is_met_to_a_millimetre_from_samples_a_minute_apart():
    def orbit(times):
        angles = 2 * np.pi * times / 5800
        return 7e6 * np.column_stack([np.cos(angles), np.sin(angles)])

    sampled, asked = np.arange(0.0, 3000, 60), np.linspace(0, 2940, 200)
    found = lagrange(np.column_stack([sampled, orbit(sampled)]), asked)
    assert np.abs(found - orbit(asked)).max() < 1e-3
