"""Control with a known truth. The truths in ``TRUTHS`` are written without Tieline's models."""

import numpy as np

from tieline import ControlSet, Feature
from tieline.core.models import global_models

HEXAGON = np.array(
    [(-800, 1600), (800, 1600), (1600, 0), (800, -1600), (-800, -1600), (-1600, 0)], float
)


def by_matrix(*elements):
    matrix = np.reshape([*elements, *np.eye(3).ravel()[len(elements) :]], (3, 3))

    def truth(xy):
        mapped = np.asarray(xy, float) @ matrix[:, :2].T + matrix[:, 2]
        return mapped[..., :2] / mapped[..., 2:]

    return truth


def similarity(alpha, scale, tu, tv):
    a, b = scale * np.cos(alpha), scale * np.sin(alpha)
    return by_matrix(a, b, tu, -b, a, tv)


def affine(sx, sy, delta, alpha, tu, tv):
    c, s = np.cos(alpha), np.sin(alpha)
    return by_matrix(sx * (c - delta * s), sx * (s + delta * c), tu, -sy * s, sy * c, tv)


def polynomial(degree):
    def truth(xy):
        x, y = np.moveaxis(np.asarray(xy, float) / 1600, -1, 0)
        u = sum(30 / n * (x**n - 0.6 * x * y ** (n - 1)) for n in range(2, degree + 1))
        v = sum(24 / n * (y**n + 0.8 * y * x ** (n - 1)) for n in range(2, degree + 1))
        return TRUTHS["affine"](xy) + np.stack([u, v], axis=-1)

    return truth


TRUTHS = {
    "translation": similarity(0, 1, 9, 7),
    "rigid": similarity(0.3, 1, 9, 7),
    "similarity": similarity(0.3, 0.8, 9, 7),
    "affine": affine(0.8, 0.9, 0.2, 0.2, 8, -3),
    "projective": by_matrix(1.2057, 0.0410, -135.6517, 0.1321, 0.9605, -178.8053, 7.8e-5, -6.4e-5),
    **{f"poly{degree}": polynomial(degree) for degree in range(2, 6)},
}


def own_truth(model):
    """A slight distortion in the model's own terms, which serves until one is written above."""
    parameters = model.identity + 0.02 * np.sin(np.arange(1, model.size + 1))

    def truth(xy):
        reduced = np.asarray(xy, float).reshape(-1, 2) / 1600
        return 1600 * model.value(parameters, reduced).reshape(np.shape(xy))

    return truth


TRUTHS |= {model.name: own_truth(model) for model in global_models() if model.name not in TRUTHS}


def measure(truth, shapes, random=None, sigma_source=1.0, sigma_target=1.0, state=True):
    """Control from true source shapes, each (1, 2) or (2, 2), with noise if ``random``."""
    features = []
    for number, shape in enumerate(shapes, 1):
        source = np.reshape(shape, (-1, 2)).astype(float)
        target = truth(source)
        if len(source) == 2:  # the ends of a line need not correspond
            slide = random.uniform(-0.2, 0.2, 2) if random else (0, 0)
            target = target + np.outer(slide, target[1] - target[0])
        if random:
            source = source + random.normal(0, sigma_source, source.shape)
            target = target + random.normal(0, sigma_target, target.shape)
        sigmas = (sigma_source, sigma_target) if state else ()
        features.append(Feature(number, source, target, "control", *sigmas))
    return ControlSet(features)


def scatter(random, points, lines, reach=1500):
    """Shapes spread over a square, with lines in every direction."""
    shapes = list(random.uniform(-reach, reach, (points, 1, 2)))
    for _ in range(lines):
        angle, half = random.uniform(0, np.pi), reach * random.uniform(0.12, 0.3)
        along = half * np.array([np.cos(angle), np.sin(angle)])
        shapes.append(random.uniform(-reach, reach, 2) + np.array([-along, along]))
    return shapes


def grid(reach=1400, count=8):
    steps = np.linspace(-reach, reach, count)
    return np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)


def rms(vectors):
    return float(np.sqrt((np.asarray(vectors) ** 2).sum(axis=-1).mean()))
