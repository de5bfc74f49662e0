import numpy as np
import pytest
from scipy import optimize

from tieline.core.adjustment.solver import adjust


class Overshooting:
    """The textbook fit of x and x − 2x² to −1 and 1. Each full step doubles the error."""

    observations, variances = np.array([[-1.0], [1.0]]), np.ones((2, 1))

    def linearise(self, parameters, observations):
        (x,) = parameters
        f = np.array([[x], [x - 2 * x**2]]) - observations
        return f, np.array([[[1.0]], [[1 - 4 * x]]]), -np.ones((2, 1, 1))


def test_steps_that_overshoot_are_damped_until_the_minimum_is_reached():
    best = optimize.minimize_scalar(lambda x: (x + 1) ** 2 + (x - 2 * x**2 - 1) ** 2)
    solved = adjust(Overshooting(), np.array([0.1]))
    assert solved.parameters[0] == pytest.approx(best.x, abs=1e-6)
    assert solved.weighted_squares == pytest.approx(best.fun)
