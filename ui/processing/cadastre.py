"""Grids, chains, vector fields, common points, sheet corners and exports."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
)

from ...core.options import EXPORTS, PRESETS, SOURCE_UNITS
from ..common import tr
from .base import Algorithm, source_type
from .run import Run


def _save(run: Run, fit: Any, *inputs: str) -> str:
    from ...core.formats.saved_fit import save_fit

    output = run.output_file("OUTPUT", *inputs)
    save_fit(fit, output, overwrite=True)
    return output


class BakeGrid(Algorithm):
    key = "grid"

    def displayName(self) -> str:
        return tr("Bake a fit to a grid")

    def shortHelpString(self) -> str:
        return tr(
            "Samples a fit on a regular grid with bilinear look-up, and reports the error that "
            "this adds. The grid is itself a fit."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_number("SPACING", tr("Spacing, in source units"))
        self.add_extent("EXTENT", tr("Extent, in source units"))
        self.add_destination("OUTPUT", tr("Grid"), "JSON (*.json)")
        for name in ("GRIDDING_MAX", "GRIDDING_RMS"):
            self.addOutput(QgsProcessingOutputNumber(name, name.lower()))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.derived import bake_grid

        grid = bake_grid(run.fit(), run.number("SPACING") or None, run.extent())
        added = {
            name: grid.parameters[name.lower()].value for name in ("GRIDDING_MAX", "GRIDDING_RMS")
        }
        return {"OUTPUT": _save(run, grid, "FIT"), **added}


class ChainFits(Algorithm):
    key = "chain"

    def displayName(self) -> str:
        return tr("Chain two fits")

    def shortHelpString(self) -> str:
        return tr(
            "Joins a fit to an intermediate frame with a fit from it, carrying both their "
            "errors. Chain the result again for more steps."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_file("NEXT", tr("The fit that follows it"))
        self.add_file("CHECK", tr("Check points"), optional=True)
        self.add_destination("OUTPUT", tr("Fit"), "JSON (*.json)")
        self.addOutput(QgsProcessingOutputNumber("CHECK_RMSE", tr("Check RMSE")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.derived import chain_fits
        from ...core.formats.control_files import read_control

        check = run.get("File", "CHECK")
        chain = chain_fits([run.fit(), run.fit("NEXT")], read_control(check) if check else None)
        run.warn(chain.warnings)
        return {
            "OUTPUT": _save(run, chain, "FIT", "NEXT", "CHECK"),
            "CHECK_RMSE": chain.accuracy("check").rmse,
        }


class VectorField(Algorithm):
    key = "field"

    def displayName(self) -> str:
        return tr("Vector field")

    def shortHelpString(self) -> str:
        return tr(
            "Draws a fit's local corrections as vectors, or its difference from a second fit."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_file("MINUS", tr("The fit to compare it with"), optional=True)
        self.add_number("EXAGGERATION", tr("Exaggeration"))
        self.addParameter(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Vector field"), source_type("Line"))
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.quality.fields import vector_field

        fit, other = run.fit(), run.fit("MINUS") if run.get("File", "MINUS") else None
        return run.write_layer(
            "OUTPUT", vector_field(fit, other, run.number("EXAGGERATION") or None), fit.crs
        )


class CommonPoints(Algorithm):
    key = "pair"

    def displayName(self) -> str:
        return tr("Find common points")

    def shortHelpString(self) -> str:
        return tr(
            "Pairs two tables of marks (x, y and id or name) by name and by distance. Doubtful "
            "pairs are written switched off, and listed with the reason for you to decide."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("SOURCE", tr("Source"))
        self.add_file("TARGET", tr("Target"))
        self.add_file("START", tr("A rough fit to start from"), optional=True)
        self.add_number("RADIUS", tr("Radius for marks without a common name"), 10)
        self.add_number("LIMIT", tr("Limit for marks with a common name"), 20)
        self.add_table_options()
        self.add_destination("OUTPUT", tr("Control file"), "CSV (*.csv)")
        self.add_destination("REVIEW", tr("Pairs to review"), "CSV (*.csv)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.control_files import write_control
        from ...core.formats.marks import read_marks, review_csv
        from ...core.formats.output import write_text
        from ...core.matching.common_points import pair_points

        outputs = {
            name: run.output_file(name, "SOURCE", "TARGET", "START")
            for name in ("OUTPUT", "REVIEW")
        }
        (source, said), (target, more) = (
            read_marks(run.get("File", name), **run.reading()) for name in ("SOURCE", "TARGET")
        )
        start = run.fit("START") if run.get("File", "START") else None
        pairing = pair_points(
            source, target, start, run.get("Double", "RADIUS"), run.get("Double", "LIMIT")
        )
        run.warn([*said, *more, *write_control(pairing.control, outputs["OUTPUT"], overwrite=True)])
        write_text(outputs["REVIEW"], review_csv(pairing), True)
        return outputs


class Preset(Algorithm):
    key = "preset"

    def displayName(self) -> str:
        return tr("Save a preset as a fit")

    def shortHelpString(self) -> str:
        return tr(
            "taiwan-ken converts Taiwan's cadastral ken to TWD67 TM2. Its standard error is "
            "7.36 m, and it does not hold for Penghu or Lanyu."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_choice("PRESET", tr("Preset"), PRESETS, PRESETS[0])
        self.add_destination("OUTPUT", tr("Fit"), "JSON (*.json)")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.formats.saved_fit import load_fit

        preset = load_fit(run.choice("PRESET") or PRESETS[0])
        run.warn(preset.warnings)
        return {"OUTPUT": _save(run, preset)}


class SheetCorners(Algorithm):
    key = "sheets"

    def displayName(self) -> str:
        return tr("Sheet corners")

    def shortHelpString(self) -> str:
        return tr(
            "Converts the corners and outlines of map sheets whose corners lie on multiples of "
            "their size."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_number("WIDTH", tr("Sheet width"), 500)
        self.add_number("HEIGHT", tr("Sheet height"), 400)
        self.add_extent("EXTENT", tr("Extent, in source units"))
        for name, title, kind in (
            ("CORNERS", tr("Sheet corners"), "Point"),
            ("SHEETS", tr("Sheets"), "Polygon"),
        ):
            self.addParameter(
                QgsProcessingParameterFeatureSink(name, title, source_type(kind), None, True)
            )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.sheets import Division, sheet_layers

        fit, division = run.fit(), Division(run.get("Double", "WIDTH"), run.get("Double", "HEIGHT"))
        corners, sheets = sheet_layers(fit, division, run.extent())
        return run.write_layer("CORNERS", corners, fit.crs) | run.write_layer(
            "SHEETS", sheets, fit.crs
        )


class Export(Algorithm):
    key = "export"

    def displayName(self) -> str:
        return tr("Export a fit")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a world file, a PROJ pipeline (with a mesh beside it where one is needed) "
            "or an NTv2 grid, and states its largest departure from the fit."
        )

    def initAlgorithm(self, _config: object = None) -> None:
        self.add_file("FIT", tr("Fit"))
        self.add_choice("FORMAT", tr("Format"), EXPORTS, "proj")
        self.add_number("TOLERANCE", tr("Departure to aim for, in target units"))
        self.add_extent("EXTENT", tr("Extent, in source units"))
        self.add_crs("SOURCE_CRS", tr("Source CRS, for NTv2"))
        self.add_file("SOURCE", tr("The image, for a world file"), optional=True)
        self.add_choice("SOURCE_UNITS", tr("Units of the control's sources"), SOURCE_UNITS)
        self.add_destination(
            "OUTPUT", tr("Export"), "PROJ (*.txt);;NTv2 (*.gsb);;World file (*.wld)"
        )
        self.addOutput(QgsProcessingOutputNumber("DEPARTURE", tr("Largest departure")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.export import export_fit

        output = run.output_file("OUTPUT", "FIT", "SOURCE")
        result = export_fit(
            run.fit(),
            output,
            run.choice("FORMAT") or "proj",
            source=run.get("File", "SOURCE") or None,
            source_units=run.choice("SOURCE_UNITS"),
            source_crs=run.crs("SOURCE_CRS"),
            extent=run.extent(),
            tolerance=run.number("TOLERANCE") or None,
            overwrite=True,
        )
        run.warn(result.warnings)
        run.feedback.pushInfo(result.summary)
        return {"OUTPUT": output, "DEPARTURE": result.departure}
