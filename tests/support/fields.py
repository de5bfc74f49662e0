"""Smooth random distortion with a known truth."""

import numpy as np


def random_field(random, reach, size, waves=60):
    """A function from positions (..., 2) to shifts of RMS ``size``, correlated over ``reach``."""
    numbers, phases = random.normal(0, 1.4 / reach, (2, waves)), random.uniform(0, 2 * np.pi, waves)
    amplitudes = random.normal(0, size * np.sqrt(2 / waves), (waves, 2))
    return lambda xy: np.cos(np.asarray(xy) @ numbers + phases) @ amplitudes
