"""The parameters with which `plume:run` chooses a model."""

import re

from qgis.core import (
    Qgis,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from ...plume_core.errors import InputError
from ...plume_core.schema import TABLES
from ...plume_core.schema.models import MAIN_SOLVER, PUBLISHED_MODELS
from ...plume_core.schema.numbers import parse_number
from ..assets import tr
from ..documents import Document
from ..layers.read import Crs, require_crs, transformed
from .base import Algorithm, Parameters

# The maps that only some models make.
MODEL_MAPS = {"OPTICAL_THICKNESS": ("optical",), "EXPORT_ALOFT": ("long-range", "urban-area")}


def add_model_parameters(algorithm: Algorithm) -> None:
    table = TABLES["model"]
    name, rise = (
        QgsProcessingParameterEnum(
            key, tr(field.label), list(field.choices), False, field.default, usesStaticStrings=True
        )
        for key, field in (("MODEL", table["name"]), ("PLUME_RISE", table["plume_rise"]))
    )
    name.setHelp(
        "\n".join(f"{key}: {tr(model.question)}" for key, model in PUBLISHED_MODELS.items())
    )
    values = QgsProcessingParameterString(
        "MODEL_PARAMETERS", tr("Model parameters, such as u=10; H=500"), optional=True
    )
    values.setHelp(
        "\n".join(
            f"{key}: {', '.join(model.parameters)}" for key, model in PUBLISHED_MODELS.items()
        )
    )
    lines = [Qgis.ProcessingSourceType.VectorLine]
    further = (
        values,
        rise,
        QgsProcessingParameterBoolean("LEAKAGE", tr("Leakage from the long-range model"), False),
        QgsProcessingParameterFeatureSource(
            "TRAJECTORY", tr("Trajectory (long-range)"), lines, optional=True
        ),
        QgsProcessingParameterString(
            "TIMES_S", tr("Times in seconds (urban-area), such as 600; 1800"), optional=True
        ),
    )
    algorithm.addParameter(name)
    for parameter in further:
        parameter.setFlags(parameter.flags() | Qgis.ProcessingParameterFlag.Advanced)
        algorithm.addParameter(parameter)


def add_model_maps(algorithm: Algorithm) -> None:
    labels = (
        tr("Optical thickness (optical model)"),
        tr("Export aloft (long-range or urban-area model)"),
    )
    for name, label in zip(MODEL_MAPS, labels, strict=True):
        algorithm.addParameter(
            QgsProcessingParameterRasterDestination(name, label, None, True, False)
        )


def model_table(
    algorithm: Algorithm, parameters: Parameters, context: QgsProcessingContext, crs: str
) -> Document:
    """The scenario's [model]."""

    def text(name: str) -> str:
        return algorithm.parameterAsString(parameters, name, context).strip()

    table: Document = {
        "name": text("MODEL") or MAIN_SOLVER,
        "plume_rise": text("PLUME_RISE"),
        "parameters": _typed_parameters(text("MODEL_PARAMETERS")),
        "times_s": text("TIMES_S"),
        "leakage": "long-range"
        if algorithm.parameterAsBool(parameters, "LEAKAGE", context)
        else "",
    }
    for name, makers in MODEL_MAPS.items():
        # Batch mode gives a skipped output as a definition without a path.
        is_wanted = algorithm.parameterAsOutputLayer(parameters, name, context)
        if is_wanted and table["name"] not in makers:
            problem = tr("The {model} model makes no {map}. Skip that output, or choose {makers}.")
            raise InputError(
                problem.format(model=table["name"], map=name, makers=", ".join(makers))
            )
    if parameters.get("TRAJECTORY"):
        source = algorithm.parameterAsSource(parameters, "TRAJECTORY", context)
        if source is None:
            raise InputError(algorithm.invalidSourceError(parameters, "TRAJECTORY"))
        shapes = [feature.geometry() for feature in source.getFeatures()]
        if len(shapes) != 1:
            raise InputError(tr("The trajectory's layer must hold one line. Select one."))
        table["trajectory"] = transformed(shapes[0], require_crs(source), Crs(crs)).asWkt()
    return {key: value for key, value in table.items() if value}


def _typed_parameters(text: str) -> dict[str, float]:
    values = {}
    # A comma separates only if a name follows it, so that 2,5 stays a number.
    for item in filter(str.strip, re.split(r"[;\n]|[,\s]\s*(?=[A-Za-z]\w*\s*=)", text)):
        name, _, value = map(str.strip, item.partition("="))
        try:
            if name in values:
                raise ValueError(tr("it is given twice"))
            values[name] = parse_number(value)
        except ValueError as error:
            problem = tr(
                'The model parameter "{item}" cannot be read: {error}. Write them as u=10; H=500.'
            )
            raise InputError(problem.format(item=item.strip(), error=error)) from None
    return values
