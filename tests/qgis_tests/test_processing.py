import json

import numpy as np
import processing
import pytest
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsRasterLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

from tests.qgis_tests.helpers import CRS, X, Y, cells, scenario, scratch_layer

EXTENT = f"{X - 2000},{X + 2000},{Y - 2000},{Y + 2000} [{CRS}]"


def stacks(*emissions):
    uri = f"Point?crs={CRS}&field=height_m:double&field=emission_g_s:double"
    return scratch_layer(uri, [(f"POINT ({X} {Y})", 20, emission) for emission in emissions])


def run(layer, target, **further):
    keys = {"WIND_SPEED_M_S": 4, "EXTENT": EXTENT, "CELL_M": 100, "CONCENTRATION": str(target)}
    return processing.run("plume:run", {"STACKS": layer, **keys, **further})


def test_both_algorithms_agree_and_a_selection_counts(desktop):
    (desktop.folder / "site.json").write_text(json.dumps(scenario()))
    keys = {"SCENARIO": str(desktop.folder / "site.json"), "OUTPUT_FOLDER": "TEMPORARY_OUTPUT"}
    expected = cells(processing.run("plume:runscenario", keys)["CONCENTRATION"])
    layer = stacks(5, 100)
    layer.selectByIds([1])
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    found = run(selection, "TEMPORARY_OUTPUT")["CONCENTRATION"]
    assert expected.max() > 1
    np.testing.assert_allclose(cells(found), expected, rtol=1e-5, atol=1e-12)


def test_running_again_to_the_same_file_doubles_the_loaded_layer(desktop):
    target = desktop.folder / "绿带 Müller" / "année 1" / "map.tif"
    run(stacks(5), target)
    loaded = desktop.project.addMapLayer(QgsRasterLayer(str(target), "Mine"))
    first, highest = cells(loaded), loaded.dataProvider().bandStatistics(1).maximumValue
    run(stacks(10), target)
    np.testing.assert_allclose(cells(loaded), 2 * first, rtol=1e-5, atol=1e-12)
    assert loaded.dataProvider().bandStatistics(1).maximumValue == pytest.approx(2 * highest)


def test_a_file_that_cannot_be_replaced_leaves_every_old_map_whole(desktop):
    target = desktop.folder / "map.tif"
    run(stacks(5), target)
    before = target.read_bytes()
    (desktop.folder / "blocked.tif").mkdir()  # stands for Windows's lock on an open file
    with pytest.raises(QgsProcessingException, match="earlier ones are unchanged"):
        run(stacks(10), target, DEPOSITION=str(desktop.folder / "blocked.tif"))
    assert target.read_bytes() == before
    assert {path.name for path in desktop.folder.iterdir()} == {"map.tif", "map.qml", "blocked.tif"}


def test_bad_input_is_advice(desktop):
    with pytest.raises(QgsProcessingException, match="layer of stacks, areas or roads"):
        run(None, "TEMPORARY_OUTPUT")
    with pytest.raises(QgsProcessingException, match="emission_g_s") as refusal:
        run(stacks(-1), "TEMPORARY_OUTPUT")
    assert "Scratch" in str(refusal.value) and "Traceback" not in str(refusal.value)


def test_a_layer_of_several_pollutants_needs_a_choice(desktop):
    columns = "field=height_m:int&field=emission_g_s_SO2:int&field=emission_g_s_NOx:int"
    layer = scratch_layer(f"Point?crs={CRS}&{columns}", [(f"POINT ({X} {Y})", 20, 5, 50)])
    with pytest.raises(QgsProcessingException, match="SO2, NOx. Choose the pollutant"):
        run(layer, "TEMPORARY_OUTPUT")
    found, expected = (
        cells(run(source, "TEMPORARY_OUTPUT", POLLUTANT="SO2")["CONCENTRATION"])
        for source in (layer, stacks(5))
    )
    np.testing.assert_array_equal(found, expected)


def test_batch_mode_with_its_optional_cells_left_empty(desktop):
    layer = stacks(5)
    dialog = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().algorithmById("plume:run").create()
    )
    panel = dialog.mainWidget()
    panel.addRow()
    for row, bearing in enumerate((270, 90)):
        given = {"STACKS": layer.id(), "WIND_FROM_DEG": bearing, "EXTENT": EXTENT, "CELL_M": 100}
        for name, value in given.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(
                value, QgsProcessingContext()
            )
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["CONCENTRATION"])
        cell.setValue(str(desktop.folder / f"{bearing}.tif"))
    dialog.runAlgorithm()
    desktop.wait(lambda: dialog.runButton().isEnabled())
    dialog.close()
    for bearing in (270, 90):
        assert (desktop.folder / f"{bearing}.tif").exists()
    eastward, westward = (cells(desktop.folder / f"{bearing}.tif") for bearing in (270, 90))
    assert eastward[:, 20:].sum() > 0.9 * eastward.sum() > 0
    assert westward[:, :20].sum() > 0.9 * westward.sum() > 0


def test_deposition_alone_from_a_plain_table(desktop):
    def table(x, y):
        fields = "&".join(f"field={name}:double" for name in (x, y, "height_m", "emission_g_s"))
        return scratch_layer(f"None?{fields}", [("", 15, 49.65, 20, 5)])

    keys = {"STACKS": table("lon", "lat"), "CELL_M": 200, "DEPOSITION": "TEMPORARY_OUTPUT"}
    feedback = QgsProcessingFeedback()
    assert not cells(processing.run("plume:run", keys, feedback=feedback)["DEPOSITION"]).any()
    assert "Nothing deposits" in feedback.textLog()
    assert cells(processing.run("plume:run", keys | {"POLLUTANT": "SO2"})["DEPOSITION"]).any()
    for change, advice in (
        ({"STACKS": table("x", "y")}, "its CRS is unknown"),
        ({"DEPOSITION": None}, "Name an output"),
        ({"STABILITY": "3"}, "by name, as one of: A, B"),
    ):
        with pytest.raises(QgsProcessingException, match=advice):
            processing.run("plume:run", keys | change)


def test_the_modeller_can_chain_it(desktop):
    model, child = QgsProcessingModelAlgorithm("m"), QgsProcessingModelChildAlgorithm("plume:run")
    child.setChildId("plume")
    given = {"STACKS": stacks(5).id(), "EXTENT": EXTENT, "CELL_M": 100, "WIND_SPEED_M_S": 4}
    for name, value in given.items():
        child.addParameterSources(name, [Source.fromStaticValue(value)])
    after = QgsProcessingModelChildAlgorithm("native:rasterlayerstatistics")
    after.setChildId("statistics")
    after.addParameterSources("INPUT", [Source.fromChildOutput("plume", "CONCENTRATION")])
    for step in (child, after):
        model.addChildAlgorithm(step)
    highest = processing.run(model, {})["CHILD_RESULTS"]["statistics"]["MAX"]
    assert highest == pytest.approx(
        cells(run(stacks(5), "TEMPORARY_OUTPUT")["CONCENTRATION"]).max()
    )


def test_every_algorithm_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("plume").algorithms()
    assert {"plume:run", "plume:runscenario"} <= {algorithm.id() for algorithm in algorithms}
    assert all(len(algorithm.shortHelpString()) > 80 for algorithm in algorithms)
