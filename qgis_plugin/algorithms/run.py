"""`plume:run`"""

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
)

from ...plume_core.errors import InputError
from ...plume_core.schema import TABLES
from ...plume_core.schema.land_covers import LAND_COVERS
from ...plume_core.schema.pollutants import POLLUTANTS
from ..assets import tr
from ..documents import Document
from ..layers.kinds import scenario_kinds
from ..layers.read import grid_keys, layer_table
from ..pages.wind import stability_labels
from ..preferences import computing_options
from .base import Algorithm, Parameters
from .model import MODEL_MAPS, add_model_maps, add_model_parameters, model_table

_SOURCE_TYPES = {
    "point": Qgis.ProcessingSourceType.VectorPoint,
    "line": Qgis.ProcessingSourceType.VectorLine,
    "polygon": Qgis.ProcessingSourceType.VectorPolygon,
}
_FURTHER_NUMBERS = {
    "weather": ("mixing_height_m", "temperature_k", "rain_mm_h"),
    "site": ("roughness_m",),
    "pollutant": ("deposition_velocity_m_s",),
    "grid": ("cell_m", "height_m"),
}
_WIND = {"wind_from_deg": 270.0, "wind_speed_m_s": 5.0}
_INERT = "inert"


class Run(Algorithm):
    def name(self) -> str:
        return "run"

    def displayName(self) -> str:
        return tr("Concentration and deposition")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the mean concentration (µg/m³) and the deposition from stacks, areas and roads, "
            "in one steady wind or over a weather file. The wind's direction is where it blows "
            "from: 270 carries the plume east.\n"
            "Give at least one layer of sources. Their fields are named as in Plume's own layers: "
            "height_m and emission_g_s for stacks, with diameter_m, exit_velocity_m_s and "
            "exit_temperature_k for plume rise; emission_g_s or emission_g_m2_s for areas; "
            "emission_g_km_s for roads.\n"
            "The maps are in the CRS of the first layer, or in the local UTM zone if that is in "
            "degrees. Plume assumes flat ground and no buildings."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        add = self.addParameter
        for kind in scenario_kinds():
            types = [_SOURCE_TYPES[kind.table.geometry or "point"]]
            name = f"{kind.name.upper()}S"
            add(QgsProcessingParameterFeatureSource(name, kind.layer_name, types, optional=True))
        self._add_choice("POLLUTANT", tr("Pollutant"), [_INERT, *POLLUTANTS], _INERT)
        for key, default in _WIND.items():
            self.add_number(TABLES["weather"][key], default)
        stability = self._add_choice("STABILITY", tr("Stability"), list("ABCDEF"), "D")
        stability.setHelp("; ".join(stability_labels().values()))
        label = tr("Weather file, in place of the wind")
        add(QgsProcessingParameterFile("WEATHER_FILE", label, optional=True))
        self._add_choice("LAND_COVER", tr("Land cover"), list(LAND_COVERS), None)
        add_model_parameters(self)
        add(QgsProcessingParameterExtent("EXTENT", tr("Map area"), optional=True))
        for table, keys in _FURTHER_NUMBERS.items():
            for key in keys:
                self.add_number(TABLES[table][key], advanced=key != "cell_m")
        add(QgsProcessingParameterRasterDestination("CONCENTRATION", tr("Concentration")))
        add(QgsProcessingParameterRasterDestination("DEPOSITION", tr("Deposition"), optional=True))
        add_model_maps(self)
        label = tr("All maps, tables and the report")
        add(QgsProcessingParameterFolderDestination("OUTPUT_FOLDER", label, None, True, False))

    def compute(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        files = {
            name: Path(path).absolute()
            for name in ("CONCENTRATION", "DEPOSITION", *MODEL_MAPS)
            if (path := self.parameterAsOutputLayer(parameters, name, context))
        }
        folder = self.parameterAsFileOutput(parameters, "OUTPUT_FOLDER", context)
        arguments = {
            "scenario": self._scenario(parameters, context),
            "files": {name.lower(): path for name, path in files.items()},
            "folder": Path(folder).absolute() if folder else None,
            **computing_options(),
        }
        answer = self.call("run_to_files", arguments, feedback)
        for warning in answer["warnings"]:
            feedback.pushWarning(warning)
        outputs = {name: str(path) for name, path in files.items()}
        outputs |= {"OUTPUT_FOLDER": folder} if folder else {}
        self.written += [Path(path).absolute() for path in outputs.values()]
        for name, title in answer["titles"].items():
            if context.willLoadLayerOnCompletion(outputs[name.upper()]):
                details = context.layerToLoadOnCompletionDetails(outputs[name.upper()])
                details.name, details.forceName = title, True
        return outputs

    def _add_choice(
        self, name: str, label: str, choices: list[str], default: str | None
    ) -> QgsProcessingParameterEnum:
        parameter = QgsProcessingParameterEnum(
            name, label, choices, False, default, default is None, usesStaticStrings=True
        )
        self.addParameter(parameter)
        return parameter

    def _scenario(self, parameters: Parameters, context: QgsProcessingContext) -> Document:
        def text(name: str) -> str:
            return self.parameterAsString(parameters, name, context)

        layers = self._layers(parameters, context)
        document: Document = {"crs": layers[0]["crs"], "layer": layers}
        for table, keys in _FURTHER_NUMBERS.items():
            document[table] = self.numbers(keys, parameters, context)
        if text("WEATHER_FILE"):
            document["weather"]["file"] = Path(text("WEATHER_FILE")).absolute()
        else:
            wind = self.numbers(tuple(_WIND), parameters, context)
            document["weather"] |= wind | {"stability": text("STABILITY")}
        if text("POLLUTANT") != _INERT:
            document["pollutant"]["name"] = text("POLLUTANT")
        if text("LAND_COVER"):
            document["site"]["land_cover"] = text("LAND_COVER")
        document["model"] = model_table(self, parameters, context, document["crs"])
        extent = self.parameterAsExtent(parameters, "EXTENT", context)
        if not extent.isNull():
            crs = self.parameterAsExtentCrs(parameters, "EXTENT", context)
            keys_of_extent = grid_keys(extent, crs)
            document["grid"] |= {key: value for key, value in keys_of_extent.items() if value}
        return {key: value for key, value in document.items() if value}

    def _layers(self, parameters: Parameters, context: QgsProcessingContext) -> list[Document]:
        layers = []
        for kind in scenario_kinds():
            source: QgsProcessingFeatureSource | None
            source = self.parameterAsSource(parameters, f"{kind.name.upper()}S", context)
            if source is not None:
                # Plume repairs an invalid polygon, with a warning.
                source.setInvalidGeometryCheck(Qgis.InvalidGeometryCheck.NoCheck)
                layers.append({"kind": kind.name, **layer_table(source)})
            elif parameters.get(f"{kind.name.upper()}S"):
                raise InputError(self.invalidSourceError(parameters, f"{kind.name.upper()}S"))
        if not layers:
            raise InputError(tr("Give a layer of stacks, areas or roads."))
        return layers
