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
    "auto": text("Automatic"),
    "tin": text("Triangles"),
    "orbit": text("Satellite orbit"),
    "bundle": text("Satellite bundle"),
    "shift": text("Satellite image shift"),
    "image-affine": text("Satellite image stretch"),
}
_USES = {
    "translation": text("For a layer of the right size and direction that is only displaced."),
    "rigid": text("For a survey whose lengths must not change."),
    "similarity": text("For a true drawing whose shapes must not change. Needs 2 points."),
    "affine": text("For most scans, since paper shrinks more one way. Needs 3 points."),
    "projective": text("For a photograph of a flat sheet, taken at an angle. Needs 4 points."),
    "poly2": text("For a sheet that is slightly bent. Wants 10 points, out to its edges."),
    "poly3": text("For a sheet that is clearly bent. Wants 16 points, out to its edges."),
    "poly4": text("Rarely better than a rubber sheet. Wants 25 points or more."),
    "poly5": text("Rarely better than a rubber sheet. Wants 35 points or more."),
    "tps": text("For a sketch map. It meets every point exactly, mistakes included."),
    "collocation": text(
        "For old surveys whose errors change from place to place. Wants 40 points."
    ),
    "auto": text("Takes the simplest model that does as well as any other."),
    "tin": text("For official common points. It meets each exactly, and is affine between them."),
    "orbit": text("For a raw scene with its orbit, and a few ground points. Needs a DEM."),
    "bundle": text("For a raw scene with many ground points. Needs a DEM."),
    "shift": text("For a scene with an RPC, and one ground point or more. Needs a DEM."),
    "image-affine": text("For a scene with an RPC, and three ground points or more. Needs a DEM."),
}


def plain_title(name: str) -> str:
    """A model's plain name alone."""
    return _TITLES.get(name, name)


def model_use(name: str) -> str:
    """One line on when to use a model; empty if there is none."""
    return _USES.get(name, "")


def model_title(name: str) -> str:
    """A model's plain name, with the one that options take.

    >>> model_title("poly2"), model_title("chain")
    ('Gentle bend (poly2)', 'chain')
    """
    return text("{title} ({name})", title=_TITLES[name], name=name) if name in _TITLES else name
