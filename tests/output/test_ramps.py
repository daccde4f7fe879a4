import numpy as np
import pytest

from plume_core.output.ramps import breaks_of, colour_classes, paint

# As round a low source, where each decade of values adds about as much to the map's sum.
DECADES = 80 / np.linspace(1, 20_000, 20_000)


def test_concentration_gets_log_steps_and_fades_out():
    classes = colour_classes(DECADES, "concentration")
    assert breaks_of(classes) == [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2]
    pixels = paint(np.array([0, 0.004, 0.006, 3, 1e9, np.nan]), classes)
    assert list(pixels[:, 3]) == [0, 0, 110, 255, 255, 0]


def test_a_faint_halo_round_a_plume_is_left_transparent():
    values = np.concatenate([np.linspace(1, 40, 1000), np.full(9000, 0.04)])
    shown = paint(values, colour_classes(values, "concentration"))[:, 3] > 0
    assert not shown[1000:].any()
    assert values[shown].sum() > 0.97 * values.sum()


@pytest.mark.parametrize("quantity", ["concentration", "flux"])
def test_higher_is_darker_in_grey_print(quantity):
    colours = [bytes.fromhex(item.colour[1:]) for item in colour_classes(DECADES, quantity)[1:]]
    assert (np.diff([np.dot(list(rgb), [0.2126, 0.7152, 0.0722]) for rgb in colours]) < 0).all()


def test_one_cell_on_a_source_does_not_set_the_scale():
    assert breaks_of(colour_classes(np.append(DECADES, 9000), "concentration"))[-1] < 10


def test_differences_are_symmetric_about_a_transparent_zero():
    classes = colour_classes(np.linspace(-8, 0.3, 100), "difference")
    breaks = breaks_of(classes)
    assert breaks == [-value for value in reversed(breaks)]
    better, none, worse = paint(np.array([-3, 0, 3]), classes)
    assert none[3] == 0
    assert better[2] > better[0] and worse[0] > worse[2]


def test_a_map_on_a_background_gets_even_steps():
    assert breaks_of(colour_classes(np.linspace(40, 49, 99), "concentration")) == [
        38,
        40,
        42,
        44,
        46,
        48,
    ]


def test_a_narrow_range_gets_finer_steps():
    classes = colour_classes(np.geomspace(120, 900, 99), "concentration")
    assert breaks_of(classes) == [100, 150, 200, 300, 500, 700]


def test_a_single_exceedance_shows():
    counts = np.array([0, 0, 1.0])
    assert list(paint(counts, colour_classes(counts, "count"))[:, 3]) == [0, 0, 255]


@pytest.mark.parametrize("value", [0.0, np.nan, 1e-40, 5.0, 7.0, 1e30])
@pytest.mark.parametrize("quantity", ["concentration", "percent", "count"])
def test_a_flat_map_is_shown_unless_it_is_empty(value, quantity):
    values = np.full((3, 3), value, np.float32)
    assert paint(values, colour_classes(values, quantity))[..., 3].all() == (value > 1)
