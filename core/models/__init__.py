"""The parametric transformations, simplest first."""

from __future__ import annotations

from ..errors import InputError, listed
from .base import Model
from .conformal import Rigid, Similarity, Translation
from .polynomial import Polynomial
from .projective import Affine, Projective

PARAMETRIC: dict[str, Model] = {
    model.name: model
    for model in (
        Translation(),
        Rigid(),
        Similarity(),
        Affine(),
        Projective(),
        *(Polynomial(degree) for degree in range(2, 6)),
    )
}
#: The reflected forms of the models that cannot reflect through their parameters.
MIRRORED: dict[str, Model] = {model.name: model for model in (Rigid(True), Similarity(True))}


def get_model(name: str, mirrored: bool = False) -> Model:
    models = MIRRORED if mirrored else PARAMETRIC
    if name not in models:
        raise InputError(f"There is no model '{name}'. Choose from {listed(models, 20)}.")
    return models[name]
