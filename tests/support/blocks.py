"""A block of abutting sheets, 1000 m a side, each with an affine truth of its own."""

from itertools import product

import numpy as np

from support.simulate import affine
from tieline import ControlSet, Feature


def simulate_block(random, columns, rows, controlled, noise=1.0, each=5):
    """The control, and for each sheet the function from the ground to its pixels."""
    to_sheet, features = {}, []
    for i, j in product(range(columns), range(rows)):
        own = affine(
            *random.uniform(1.9, 2.1, 2),
            random.normal(0, 0.01),
            random.normal(0, 0.03),
            1100,
            -1100,
        )
        to_sheet[f"s{i}_{j}"] = lambda xy, own=own, middle=(1000 * i + 500, 1000 * j + 500): own(
            np.subtract(xy, middle)
        )

    def add(sheet, ground, other="", other_ground=None):
        ground, far = (
            np.reshape(ground, (-1, 2)),
            np.reshape(ground if other_ground is None else other_ground, (-1, 2)),
        )
        source = to_sheet[sheet](ground) + random.normal(0, noise, ground.shape)
        sigma = noise if other else 0.05 * noise
        target = (to_sheet[other](far) if other else far) + random.normal(0, sigma, far.shape)
        features.append(
            Feature(
                len(features), source, target, "control", noise or None, sigma or None, sheet, other
            )
        )

    for i, j in product(range(columns), range(rows)):
        name, corner = f"s{i}_{j}", 1000 * np.array([i, j])
        if controlled(i, j):
            for spot in [(100, 100), (900, 150), (850, 900), (150, 850), (500, 500)][:each]:
                add(name, corner + spot + random.uniform(-80, 80, 2))
        for step in np.eye(2, dtype=int):
            if (other := "s{}_{}".format(*(step + np.array([i, j])))) in to_sheet:
                seam = (
                    corner
                    + 1000 * step
                    + np.outer(
                        random.uniform(-50, 50, 4) + np.array([100, 350, 650, 900]), step[::-1]
                    )
                )
                for point in seam[[0, 3]]:
                    add(name, point, other)
                for point in seam[1:3]:  # a boundary that runs off one sheet and on in the next
                    way = step + random.uniform(-0.6, 0.6) * step[::-1]
                    add(
                        name,
                        point - np.outer((200, 5), way),
                        other,
                        point + np.outer((5, 200), way),
                    )
    return ControlSet(features, "EPSG:32633"), to_sheet
