"""What the models are called for people who are not surveyors."""

from __future__ import annotations

from ..errors import text

_TITLES = {
    "translation": text("Shift"),
    "rigid": text("Shift and turn"),
    "similarity": text("Shift, turn and scale"),
    "affine": text("Stretch and shear"),
    "projective": text("Perspective"),
    "poly2": text("Gentle bend"),
    "poly3": text("Stronger bend"),
    "poly4": text("Wavy bend"),
    "poly5": text("Very wavy bend"),
    "tps": text("Rubber sheet"),
    "collocation": text("Smoothed rubber sheet"),
}


def model_title(name: str) -> str:
    """A model's plain name, with the one that options take.

    >>> model_title("poly2"), model_title("chain")
    ('Gentle bend (poly2)', 'chain')
    """
    return text("{title} ({name})", title=_TITLES[name], name=name) if name in _TITLES else name
