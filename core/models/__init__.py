"""The list of models. It loads none of them, so that offering the choices costs no time."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError
from ..options import check_choice

if TYPE_CHECKING:
    from .base import Model

#: Every model, with the module of this package whose ``MODELS`` holds it. Those without a module
#: are not global: they follow the control locally, or choose another model.
#: Processing numbers its choices in this order, so a new model goes last.
_MODULES = {
    "translation": "conformal",
    "rigid": "conformal",
    "similarity": "conformal",
    "affine": "projective",
    "projective": "projective",
    "poly2": "polynomial",
    "poly3": "polynomial",
    "poly4": "polynomial",
    "poly5": "polynomial",
    "tps": None,
    "collocation": None,
    "auto": None,
    "tin": None,
}
MODEL_NAMES = tuple(_MODULES)
#: The models that pass through every point, unless they are told to smooth.
EXACT_MODEL_NAMES = ("tps", "tin")
GLOBAL_MODEL_NAMES = tuple(name for name, module in _MODULES.items() if module)


def check_model(name: str, choices: tuple[str, ...] = MODEL_NAMES) -> None:
    """Refuse a name that is not among the choices."""
    check_choice(name, choices, "model")


@cache
def get_model(name: str, mirrored: bool = False) -> Model:
    """A global model, or its ``mirrored`` form."""
    check_model(name, GLOBAL_MODEL_NAMES)
    module = import_module(f".{_MODULES[name]}", __name__)
    model: Model = next(model for model in module.MODELS if model.name == name)
    if not mirrored:
        return model
    if (reflected := model.reflected()) is None:
        raise InputError(f"The {name} model has no mirrored form. Use it as it is.")
    return reflected


def global_models() -> list[Model]:
    """Every global model, from the fewest parameters to the most."""
    return sorted(map(get_model, GLOBAL_MODEL_NAMES), key=lambda model: model.size)
