"""The ellipses of a fit whose projection was estimated, against the errors of a simulation."""

import numpy as np

import tieline
from support.wide import Sheet, apart


def test_the_ellipses_allow_for_the_parameters_of_the_projection(random):
    sheet = Sheet("+proj=lcc +lon_0=15 +lat_1=40 +lat_2=60", 15, 50, 3e6, turn=0)
    true_squares, stated_squares = [], []
    for _ in range(40):
        fit = tieline.fit(sheet.control(random, 8, noise=1), "affine", projection="auto")
        source = fit.control.pairs.source[:, 0]
        ellipses = fit.ground_ellipses(source)
        true_squares.append(apart(fit.mapping(source), sheet.truth(source)) ** 2)
        stated_squares.append(ellipses.major**2 + ellipses.minor**2)
    # Ellipses that took the projection for known would give about 1.5.
    assert 0.8 < np.mean(true_squares) / np.mean(stated_squares) < 1.2
