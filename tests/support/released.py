"""What programs rely on, as plain values that one release can be held against another with."""

import inspect
import json

import numpy as np

import tieline
from support import ROOT
from support.files import read_raster, read_vector, vertices
from tieline.cli import parser

VERSION_1 = ROOT / "tests" / "fixtures" / "version1"


def released(name):
    return json.loads((VERSION_1 / f"{name}.json").read_text("utf-8"))


def python_surface():
    """Each public name's arguments, in order, and each class's members."""
    surface = {}
    for name in tieline.__all__:
        value = getattr(tieline, name)
        is_error = isinstance(value, type) and issubclass(value, Exception)
        arguments = () if is_error else inspect.signature(value).parameters.values()
        surface[name] = {
            "arguments": [
                [a.name, a.kind.name, "required" if a.default is a.empty else repr(a.default)]
                for a in arguments
            ],
            "members": [m for m in vars(value) if m[0] != "_"] if isinstance(value, type) else [],
        }
    return surface


def command_surface():
    """Each command's positional arguments, in order, and its flags."""

    def described(action):
        return {
            "values": action.nargs,
            "choices": list(action.choices or ()),
            "required": action.required,
        }

    return {
        name: {
            "positional": [a.nargs for a in command._actions if not a.option_strings],
            "flags": {flag: described(a) for a in command._actions for flag in a.option_strings},
        }
        for name, command in parser()._subparsers._group_actions[0].choices.items()
    }


def processing_surface(provider):
    def described(parameter):
        entry = parameter.toVariantMap()
        return {
            "type": parameter.type(),
            "default": None if entry["default"] in (None, "") else entry["default"],
            "optional": "optional" in parameter.asScriptCode().partition("=")[2].split(),
            "choices": entry.get("options", []),
        }

    return {
        algorithm.name(): {
            "parameters": {p.name(): described(p) for p in algorithm.parameterDefinitions()},
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def real_jobs(sample, data):
    """The layer, its control, the model and the CRS of the jobs whose results are on record."""
    return {
        "sample scan": (sample.scan, sample.control, "poly2", "EPSG:32633"),
        "sample parcels": (sample.old_parcels, sample.control, "poly2", "EPSG:32633"),
        "west hartford": (
            data / "west_hartford/scan.jpg", data / "west_hartford/scan.jpg.points",
            "poly2", "EPSG:3857",
        ),
        "kastoria": (
            data / "kastoria/cad1925.shp", data / "kastoria/control.csv", "poly3", "EPSG:2100",
        ),
    }  # fmt: skip


def fingerprint(fit, warped):
    """Figures that any change of the fit or of the warped file would move."""
    figures = [fit.sigma0, fit.accuracy().rmse, *fit.area, *fit.flagged.nonzero()[0]]
    figures += [number for p in fit.parameters.values() for number in (p.value, p.sigma)]
    if str(warped).endswith(".tif"):
        values, valid, centres = read_raster(warped)
        ink = (255.0 - values[0]) * valid
        figures += [*values.shape, valid.sum(), *centres[0, 0], *centres[-1, -1]]
        figures += [*((ink[..., None] * centres).sum(axis=(0, 1)) / ink.sum()).round(1)]
    else:
        xy = np.vstack([vertices(shape)[:, :2] for _, shape, _ in read_vector(warped)])
        figures += [len(xy), *xy.mean(axis=0), *xy.std(axis=0)]
    return list(map(float, figures))
