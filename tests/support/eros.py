"""An EROS A scene simulated with ERFA's Earth, sharing no code with Tieline's sensor model."""

import erfa
import numpy as np

from tieline import ControlSet, Feature

COLUMNS, ROWS, PERIOD, FOCAL, PITCH = 7043, 6572, 0.0037, 3.435, 13e-6
RADIUS, POLE, DUT1 = 6378137.0 + 480e3, (0.1, 0.35), -0.08
RATE, MIDDLE = np.sqrt(3.986004418e14 / RADIUS**3), ROWS * PERIOD / 2


def to_fixed(seconds):
    day = (2452000.5, (7200 + DUT1 + seconds) / 86400)
    return erfa.c2teqx(np.eye(3), erfa.gst94(*day), erfa.pom00(*np.radians(POLE) / 3600, 0))


def state(seconds):
    u, tilt = np.radians(156) + RATE * seconds, np.radians(97.3)
    plane = np.array(
        [
            (np.cos(2.5), np.sin(2.5), 0),
            (-np.sin(2.5) * np.cos(tilt), np.cos(2.5) * np.cos(tilt), np.sin(tilt)),
        ]
    )
    return RADIUS * np.array([np.cos(u), np.sin(u)]) @ plane, RADIUS * RATE * np.array(
        [-np.sin(u), np.cos(u)]
    ) @ plane


def turned(roll, pitch, yaw):
    return erfa.rx(-roll, erfa.ry(-pitch, erfa.rz(-yaw, np.eye(3))))


class Scene:
    """The satellite pitches back as it flies, so that 180 km of orbit scan 12.5 km of ground."""

    CUBICS = np.array([(0.12, 7.5e-4, 0, 0), (0, -0.01478, 0, 1.1e-6), (0.02, 0, 0, 0)])

    def __init__(self, random, wobble=2.0):
        self.random, self.wobble = random, wobble * PITCH / FOCAL
        self.offset, self.bias = (
            random.normal(0, (200, 0.5), (3, 2)),
            random.normal(0, (4e-4, 2e-6), (3, 2)) * [[1], [1], [0.4]],
        )
        self.phases = random.uniform(0, 2 * np.pi, 2)

    def description(self):
        """What the satellite believes."""
        times = np.arange(-12.0, 40, 4)
        return {
            "format_version": 1,
            "columns": COLUMNS,
            "rows": ROWS,
            "epoch": "2001-04-01T02:00:00",
            "frame": "true_of_date",
            "polar_motion": POLE,
            "ut1_minus_utc": DUT1,
            "row_times": [[0, 0], [ROWS, ROWS * PERIOD]],
            "ephemeris": [[t, *np.concatenate(state(t))] for t in times],
            "attitude": {
                "kind": "angle_polynomials",
                "time": MIDDLE,
                "coefficients": self.CUBICS.tolist(),
            },
            "detectors": [[c, 0, (c - COLUMNS / 2) * PITCH, FOCAL] for c in (0, COLUMNS)],
        }

    def ground(self, column, row, height, errors=1):
        seconds = row * PERIOD
        t, (centre, speed) = seconds - MIDDLE, state(MIDDLE)
        z, y = -centre / RADIUS, np.cross(speed, centre) / (RADIUS**2 * RATE)
        shake = self.wobble * np.append(np.sin(2 * np.pi * t / 17 + self.phases), 0)
        angles = self.CUBICS @ t ** np.arange(4) + errors * (self.bias @ (1, t) + shake)
        ray = (
            np.column_stack([np.cross(y, z), y, z])
            @ turned(*angles)
            @ (0, (column - COLUMNS / 2) * PITCH, FOCAL)
            / FOCAL
        )
        origin, ray = (
            to_fixed(seconds) @ v for v in (state(seconds)[0] + errors * self.offset @ (1, t), ray)
        )
        distance = 480e3
        for _ in range(12):
            lon, lat, reached = erfa.gc2gd(1, origin + distance * ray)
            distance += reached - height
        return np.degrees([lon, lat])

    def control(self, across, down, checks=40):
        # Control is spread evenly across the scene, and evenly in time.
        columns = np.tile(np.linspace(0.05, 0.95, across), down)
        spots = [(c, r, "control") for c, r in zip(columns, np.linspace(0.05, 0.95, len(columns)))]
        features = []
        for c, r, role in [
            *spots,
            *((*self.random.uniform(0.05, 0.95, 2), "check") for _ in range(checks)),
        ]:
            pixel, height = (
                (np.array([c, r]) + self.random.uniform(-0.04, 0.04, 2)) * (COLUMNS, ROWS),
                self.random.uniform(0, 600),
            )
            measured = (pixel + self.random.normal(0, 1, 2)) * (1, -1)
            features.append(
                Feature(
                    len(features), [measured], [self.ground(*pixel, height)], role, height=height
                )
            )
        return ControlSet(features, "EPSG:4326")
