"""A fit as self-contained JSON that reloads exactly."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..collocation.grid import GridMapping
from ..collocation.mapping import CollocationMapping
from ..control import ControlSet, Feature, Mask
from ..errors import InputError, Notice
from ..fitting.result import Fit, Parameter
from ..models.chain import ChainMapping
from ..models.mapping import Mapping
from ..models.parametric import ParametricMapping
from ..models.tin import TinMapping
from ..quality.global_test import GlobalTest
from ..quality.residuals import residuals_of
from ..types import PathLike
from .control.pixels import image_size_of
from .output import write_text
from .text import decode, read_bytes

FORMAT_VERSION = 5
_RELIABILITY = ("redundancy", "p_value", "detectable", "effect", "leave_one_out")


def save_fit(fit: Fit, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a fit as JSON that ``load_fit`` reads back exactly."""
    write_text(path, fit_to_json(fit), overwrite)


def load_fit(path: PathLike) -> Fit:
    """A saved fit, a IIIF annotation that was exported from one, or the preset ``taiwan-ken``."""
    if path == "taiwan-ken" and not Path(path).exists():
        from ..cadastre.sheets import taiwan_ken

        return taiwan_ken()
    name = Path(path).name
    return fit_from_json(decode(read_bytes(path, 10**9), name)[0], name)


def fit_to_json(fit: Fit) -> str:
    """The text of a saved fit."""
    control, check = fit.accuracy("control"), fit.accuracy("check")
    mapping = fit.mapping.to_dict()
    summary = {
        "format_version": max(version_for(fit.control), _version_needed(mapping)),
        "model": fit.model,
        "crs": fit.crs,
        "projection": fit.projection,
        "source_units": fit.control.source_units,
        "options": fit.options,
        "redundancy": fit.redundancy,
        "sigma0": fit.sigma0,
        "variance": fit.variance,
        "global_test": fit.global_test and asdict(fit.global_test),
        "noise": fit.noise,
        "area": fit.area,
        **({"mask": fit.control.mask.wkt} if fit.control.mask else {}),
        **({"image_size": fit.control.image_size} if fit.control.image_size else {}),
        "rmse": {"control": control.rmse, "check": check.rmse},
        "rmse_metres": fit.rmse_metres,
        "rmse_pixels": fit.rmse_pixels,
        "accuracy": {"control": asdict(control), "check": asdict(check)},
        "formula": fit.formula,
        "parameters": {name: asdict(parameter) for name, parameter in fit.parameters.items()},
        "correlations": fit.correlations.tolist(),
        "warnings": [asdict(notice) for notice in fit.warnings],
        "mapping": mapping,
    }
    # One line a key and one a feature: readable, and still written by the fast encoder.
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    lines = [f" {encode(key)}: {encode(json_safe(value))}," for key, value in summary.items()]
    # A quote within a text is escaped, so this finds only the breaks between features.
    parts = (
        encode(rows)[1:-1].replace('}, {"id": ', '},\n  {"id": ') for rows in _feature_rows(fit)
    )
    features = "  " + ",\n  ".join(parts)
    return "\n".join(["{", *lines, ' "features": [', features, " ]", "}", ""])


def version_for(control: ControlSet) -> int:
    """The first format that holds this control.

    Before 5, a resized copy of its image was misplaced. Before 4, matched control passed for
    surveyed.
    """
    if control.image_size:
        return 5
    if control.is_matched.any():
        return 4
    return 3 if control.mask else 1


def _version_needed(mapping: dict[str, Any]) -> int:
    """Whatever the first release can read aright is still written for it."""
    if mapping["kind"] == "tin":
        return 3
    if mapping["kind"] == "projected":
        return max(2, _version_needed(mapping["inner"]))
    if "noise_field" in mapping:
        return 2
    return max(map(_version_needed, mapping.get("steps", ())), default=1)


def json_safe(value: Any) -> Any:
    """The value with ``None`` for NaN and infinity, which JSON does not have."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: json_safe(item) for key, item in value.items()}
    return [json_safe(item) for item in value] if isinstance(value, (list, tuple)) else value


def _feature_rows(fit: Fit) -> Iterator[list[dict[str, Any]]]:
    """A few hundred at a time, which stay in the CPU's cache."""
    figures = fit.feature_figures()
    for start in range(0, len(fit.control), 500):
        part = slice(start, start + 500)
        rows = list(map(feature_to_dict, fit.control.features[part]))
        for name, column in figures.items():
            for row, value in zip(rows, column[part].tolist()):
                row[name] = value if math.isfinite(value) else None
        yield rows


def feature_to_dict(feature: Feature) -> dict[str, Any]:
    """A feature as plain values, without those that are not set."""
    saved = {"id": feature.id, "kind": feature.kind}
    for key, value in vars(feature).items():
        if value is not None and value != "":
            saved[key] = value
    return saved


def feature_from_dict(saved: dict[str, Any]) -> Feature:
    """The feature that ``feature_to_dict`` stored. Other keys are ignored."""
    return Feature(**{key: saved[key] for key in Feature.__dataclass_fields__ if key in saved})


def check_version(saved: Any, name: str, what: str, latest: int = FORMAT_VERSION) -> None:
    """Refuse JSON that is not Tieline's, or is from a newer release. ``what`` is its kind."""
    version = saved.get("format_version") if isinstance(saved, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{name} is not a Tieline {what}. Check that it is the right file.")
    if version > latest:
        raise InputError(
            f"{name} has format version {version}, from a newer Tieline; this one reads up to "
            f"{latest}. Update Tieline."
        )


def fit_from_json(content: str, name: str = "The fit") -> Fit:
    """The fit in the text of a saved one. ``name`` is how a refusal calls the file."""
    remedy = "Make it again with 'tieline fit CONTROL -o FIT.json'."
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is damaged or is not a fit: it is not JSON. {remedy}") from None
    if isinstance(saved, dict) and saved.get("motivation") == "georeferencing":
        saved = _within_annotation(saved, name)
    check_version(saved, name, "fit")
    try:
        fit = _rebuild(saved)
        _verify(fit, saved["features"])
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        InputError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{name} is damaged: {cause}. {remedy}") from None
    return fit


def annotation_digest(annotation: dict[str, Any]) -> str:
    """A checksum of what other programs may edit in a IIIF annotation: its points and its mask."""
    edited = [annotation["body"]["features"], annotation["target"].get("selector")]
    return hashlib.sha256(json.dumps(edited, sort_keys=True).encode()).hexdigest()


def _within_annotation(annotation: dict[str, Any], name: str) -> Any:
    with suppress(LookupError, TypeError, AttributeError):
        if annotation["tieline"]["digest"] == annotation_digest(annotation):
            return annotation["tieline"]["fit"]
    raise InputError(
        f"{name} is an annotation from another program, or has been edited, so it is control and "
        "no fit. "
        f"Fit it with 'tieline fit {name}'."
    )


def mapping_from_dict(saved: dict[str, Any]) -> Mapping:
    """The mapping that ``Mapping.to_dict`` stored, whatever its kind."""
    if saved["kind"] == "parametric":
        return ParametricMapping.from_dict(saved)
    if saved["kind"] == "collocation":
        return CollocationMapping.from_dict(saved)
    if saved["kind"] == "tin":
        return TinMapping.from_dict(saved)
    if saved["kind"] == "scene":
        from ..sensors.mapping import SceneMapping

        return SceneMapping.from_dict(saved)
    if saved["kind"] == "projected":
        from ..models.projected import ProjectedMapping

        numbers = (float(saved[key]) for key in ("middle", "unit", "inflation"))
        return ProjectedMapping(
            mapping_from_dict(saved["inner"]), saved["plane"], saved["crs"], *numbers
        )
    if saved["kind"] == "grid":
        return GridMapping.from_dict(saved)
    if saved["kind"] == "chain":
        return ChainMapping([mapping_from_dict(step) for step in saved["steps"]])
    raise InputError(
        f"its mapping is of the kind '{saved['kind']}', which may need a newer Tieline"
    )


def _rebuild(saved: dict[str, Any]) -> Fit:
    rows = saved["features"]
    if not isinstance(saved["crs"], (str, type(None))):
        raise ValueError("its CRS is not text")
    mask = Mask.from_wkt(saved["mask"]) if saved.get("mask") else None
    return Fit(
        model=saved["model"],
        mapping=mapping_from_dict(saved["mapping"]),
        control=ControlSet(
            list(map(feature_from_dict, rows)),
            saved["crs"],
            saved["source_units"],
            mask=mask,
            image_size=image_size_of(*saved.get("image_size") or (0, 0)),
        ),
        formula=saved["formula"],
        parameters={
            name: Parameter(p["value"], p["sigma"], p["unit"])
            for name, p in saved["parameters"].items()
        },
        correlations=np.array(saved["correlations"], float),
        redundancy=int(saved["redundancy"]),
        sigma0=saved["sigma0"],
        variance=saved["variance"],
        used=np.array([row["used"] for row in rows], bool),
        flagged=np.array([row["flagged"] for row in rows], bool),
        area=tuple(np.array(saved["area"], float).reshape(4).tolist()),
        noise=saved["noise"] and float(saved["noise"]),
        global_test=saved["global_test"] and GlobalTest(**saved["global_test"]),
        reliability={
            name: np.array([row[name] for row in rows], float)
            for name in _RELIABILITY
            if rows and name in rows[0]
        },
        options=dict(saved["options"]),
        projection=saved.get("projection"),
        warnings=tuple(
            Notice(w["code"], w["message"], tuple(w["features"])) for w in saved["warnings"]
        ),
    )


def _verify(fit: Fit, rows: list[dict[str, Any]]) -> None:
    """The stored residuals are a checksum: a damaged mapping does not reproduce them."""
    domain = np.array(fit.mapping.domain, float).reshape(2, 2)
    if not np.isfinite(fit.mapping.jacobian(domain.mean(axis=0))).all():
        raise ValueError("its mapping gives no numbers")
    chosen = np.flatnonzero(fit.used)[:: max(1, len(rows) // 200)]
    if len(chosen):
        pairs = fit.control.pairs[chosen]
        stored = np.array([(rows[i]["residual_x"], rows[i]["residual_y"]) for i in chosen], float)
        tolerance = (
            1e-7 * np.ptp(pairs.target, axis=(0, 1)).max() + 1e-11 * np.abs(pairs.target).max()
        )
        if not np.abs(residuals_of(fit.mapping, pairs).vectors - stored).max() <= tolerance:
            raise ValueError("its mapping does not reproduce its own residuals")
