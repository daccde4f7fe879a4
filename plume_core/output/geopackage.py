"""GeoPackages whose layers open styled in QGIS."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError


def write_geopackage(path: Path, layers: Mapping[str, gpd.GeoDataFrame], style: str) -> None:
    """Write a new file. `style`, in QML, becomes the default of every layer."""
    # QGIS looks for a layer's default style in this table, by these columns.
    styles = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(layers),
            "f_geometry_column": "geom",
            "styleName": list(layers),
            "styleQML": style,
            "styleSLD": "",
            "useAsDefault": True,
            "description": "Plume",
            "owner": "",
            "ui": "",
            "update_time": "",
        }
    )
    try:
        for name, table in {**layers, "layer_styles": styles}.items():
            # Version 1.3 opens without a warning in older GDALs.
            pyogrio.write_dataframe(table, path, layer=name, dataset_options={"VERSION": "1.3"})
    except (DataSourceError, DataLayerError) as error:
        raise OSError(f"{path.name} could not be completed") from error
