"""Vendors' metadata as Tieline's scene description."""

from __future__ import annotations

import json
import re
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..errors import InputError
from ..gdal_access import gdal, reading, try_open
from ..sensors.oriented import build_sensor
from ..sensors.sensor import Sensor
from ..types import PathLike
from .destination import is_part_of
from .saved_fit import check_version, fit_from_json
from .text import decode, read_bytes


class Node:
    """An element of GDAL's XML tree, whose parser expands no entities and fetches nothing."""

    def __init__(self, tree: list[Any]) -> None:
        self.tree = tree

    def every(self, name: str) -> list[Node]:
        found = []
        for child in self.tree[2:]:
            if child[0] == gdal.CXT_Element:
                found += [Node(child)] if child[1] == name else Node(child).every(name)
        return found

    def __getitem__(self, name: str) -> Node:
        if not (found := self.every(name)):
            raise KeyError(name)
        return found[0]

    @property
    def text(self) -> str:
        return " ".join(child[1] for child in self.tree[2:] if child[0] == gdal.CXT_Text).strip()

    def numbers(self, *names: str) -> list[float]:
        nodes = [self[name] for name in names] or [self]
        return [float(word) for node in nodes for word in node.text.split()]

    def seconds(self, name: str, epoch: datetime) -> float:
        whole, _, fraction = self[name].text.rstrip("Z").partition(".")
        return (datetime.fromisoformat(whole) - epoch).total_seconds() + float(f"0.{fraction}0")


def _midnight(time: Node) -> datetime:
    return datetime.fromisoformat(time.text[:10])


def _pleiades(root: Node) -> dict[str, Any]:
    model = root["Sensor_Model_Characteristics"]
    (columns, rows) = root["Raster_Dimensions"].numbers("NCOLS", "NROWS")
    epoch, attitude = _midnight(model["START"]), model["Sensor_Attitudes"]
    start, period = model.seconds("START", epoch), model.numbers("SENSOR_LINE_PERIOD")[0] / 1000
    at = np.linspace(0, columns - 1, 201)
    psi_x, psi_y = (polyval(at, model[f"Psi{axis}_Model"].numbers("COEFFICIENTS")) for axis in "XY")
    return {
        "columns": columns,
        "rows": rows,
        "epoch": epoch.isoformat(),
        "row_times": [[0.5, start], [rows + 0.5, start + rows * period]],
        "ephemeris": [
            [p.seconds("UTC_TIME", epoch), *p.numbers("LOCATION_VALUES", "VELOCITY_VALUES")]
            for p in model.every("Point")
        ],
        "attitude": {
            "kind": "quaternion_polynomials",
            "time": attitude.numbers("OFFSET")[0],
            "scale": attitude.numbers("SCALE")[0],
            "coefficients": [attitude[f"Q{i}"].numbers("COEFFICIENTS") for i in (1, 2, 3, 0)],
        },
        "detectors": np.column_stack([at + 0.5, psi_y, -psi_x, np.ones(len(at))]).tolist(),
    }


def _maxar(root: Node) -> dict[str, Any]:
    image, geometry = root["IMD"], root["GEO"]
    epoch, (columns, rows) = _midnight(image["TLCTIME"]), image.numbers("NUMCOLUMNS", "NUMROWS")
    if (
        any(geometry.numbers("DETROTANGLE", "QCS1", "QCS2", "QCS3"))
        or geometry.numbers("POLYORDER")[0] > 0
    ):
        raise ValueError("it has a turned or distorted camera, which only its RPC describes")

    def timed(section: str, item: str, width: int) -> list[list[float]]:
        node = root[section]
        start, step = node.seconds("STARTTIME", epoch), node.numbers("TIMEINTERVAL")[0]
        return [
            [start + (row[0] - 1) * step, *row[1 : 1 + width]]
            for row in map(Node.numbers, node.every(item))
        ]

    x, y, pitch, distance = geometry.numbers("DETORIGINX", "DETORIGINY", "DETPITCH", "PD")
    start = image.seconds("TLCTIME", epoch)
    return {
        "columns": columns,
        "rows": rows,
        "epoch": epoch.isoformat(),
        "aberration_and_refraction": True,
        "row_times": [
            [row + 0.5, start + time] for row, time in map(Node.numbers, image.every("TLCLIST"))
        ],
        "ephemeris": timed("EPH", "EPHEMLIST", 6),
        "attitude": {"kind": "quaternions", "samples": timed("ATT", "ATTLIST", 4)},
        "detectors": [[column + 0.5, x, y - column * pitch, distance] for column in (0, columns)],
    }


def _spot5(root: Node) -> dict[str, Any]:
    stamp, (columns, rows) = root["Time_Stamp"], root["Raster_Dimensions"].numbers("NCOLS", "NROWS")
    epoch = _midnight(stamp["SCENE_CENTER_TIME"])
    (period, line) = stamp.numbers("LINE_PERIOD", "SCENE_CENTER_LINE")
    centre = stamp.seconds("SCENE_CENTER_TIME", epoch)
    looks = [
        node.numbers("DETECTOR_ID", "PSI_X", "PSI_Y")
        for node in root["Look_Angles_List"].every("Look_Angles")
    ]
    return {
        "columns": columns,
        "rows": rows,
        "epoch": epoch.isoformat(),
        "row_times": [[line - 0.5 + n, centre + n * period] for n in (0, rows)],
        "ephemeris": [
            [
                p.seconds("TIME", epoch),
                *p["Location"].numbers(*"XYZ"),
                *p["Velocity"].numbers(*"XYZ"),
            ]
            for p in root["Ephemeris"]["Points"].every("Point")
        ],
        "attitude": {
            "kind": "orbital_angles",
            "samples": [
                [a.seconds("TIME", epoch), *a.numbers("ROLL", "PITCH", "YAW")]
                for a in root["Corrected_Attitude"].every("Angles")
            ],
        },
        "detectors": [
            [number - 0.5, -float(np.tan(y)), float(np.tan(x)), -1.0] for number, x, y in looks
        ],
    }


def _from_xml(text: str, name: str) -> dict[str, Any]:
    if re.search(r"<!\s*ENTITY", text, re.IGNORECASE):
        raise InputError(
            f"{name} declares XML entities, which no scene needs. Use the vendor's own file."
        )
    with reading(name):
        root = Node([0, "", gdal.ParseXMLString(text)])
    for marker, reader in (
        ("Sensor_Model_Characteristics", _pleiades),
        ("EPHEMLIST", _maxar),
        ("Corrected_Attitude", _spot5),
    ):
        if root.every(marker):
            return {"format_version": 1, "frame": "earth_fixed", **reader(root)}
    raise InputError(
        f"{name} is not Pléiades, Maxar level 1B or SPOT 5 metadata with a physical model. Give "
        "the image, to use its RPC."
    )


def _from_rpc(path: Path) -> dict[str, Any]:
    """The RPC of an image, which may be named by the text file beside it that holds the RPC."""
    # An RPC does not say how large its image is, so the image has to be found.
    stem = re.sub(r"[_.]rpc$", "", path.stem.casefold())
    beside = sorted(file for file in path.parent.iterdir() if file.stem.casefold() == stem)
    for file in (path, *beside):
        dataset = try_open(file, gdal.OF_RASTER)
        if dataset is not None and (file == path or is_part_of(path, file)):
            break
    else:
        dataset = None
    if dataset is None or not (found := dataset.GetMetadata("RPC")):
        raise InputError(
            f"{path.name} has no RPC, and is not the RPC file of an image beside it. Give the "
            "image with its RPC, or the scene's XML or JSON file."
        )
    # Vendors write units after the numbers, such as "+002946.00 pixels".
    numbers = {
        key: [float(w) for w in v.split() if w[0] in "+-.0123456789"]
        for key, v in found.items()
        if key.endswith(("COEFF", "OFF", "SCALE"))
    }
    rpc = {key: values if "COEFF" in key else values[0] for key, values in numbers.items()}
    size = {"columns": dataset.RasterXSize, "rows": dataset.RasterYSize}
    return {"format_version": 1, **size, "rpc": rpc}


def read_scene(path: PathLike) -> Sensor:
    """Vendor XML, scene JSON, an oriented scene, an image with an RPC, or the RPC beside one."""
    name = Path(path).name
    try:
        if Path(path).suffix.lower() in (".xml", ".dim", ".json") or not Path(path).exists():
            text = decode(
                read_bytes(path), name, "latin-1" if Path(path).suffix.lower() != ".json" else None
            )[0]
            if text.lstrip().startswith("<"):
                return build_sensor(_from_xml(text, name))
            check_version(saved := json.loads(text), name, "scene")
            if "mapping" not in saved:
                check_version(saved, name, "scene", latest=1)
                return build_sensor(saved)
            if (sensor := getattr(fit_from_json(text, name).mapping, "sensor", None)) is None:
                raise InputError(
                    f"{name} is a flat fit and no scene. Use 'tieline warp' or 'tieline transform'."
                )
            return sensor
        return build_sensor(_from_rpc(Path(path)))
    except (LookupError, ValueError, TypeError, RecursionError) as error:
        is_missing = isinstance(error, KeyError)
        cause = f"{error} is missing" if is_missing else " ".join(str(error).split()).rstrip(".")
        raise InputError(f"{name} cannot be used as a scene: {cause}. Check the file.") from None
