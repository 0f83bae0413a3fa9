"""Reading Nav2's maps, and what is made of them: walls, checks and pictures."""

import math

import numpy as np
import pytest
from floors import two_rooms, write_map
from PIL import Image
from sheets import warns

from glmm_matching.errors import InputError
from glmm_matching.maps.grid import Grid, load_map
from glmm_matching.maps.walls import rectangles
from glmm_matching.model.status import Result
from glmm_matching.plots.history import History
from glmm_matching.plots.summary import summary
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path

SHADES = [0, 89, 90, 150, 205, 206, 255]


def image(*rows, kind=np.uint8):
    return Image.fromarray(np.array(rows, kind))


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, -1, -1, 0, 0]),
        ({"image": "map.pgm"}, [100, 100, -1, -1, -1, 0, 0]),
        ({"free_thresh": 0.25}, [100, 100, -1, -1, 0, 0, 0]),
        ({"negate": 1}, [0, -1, -1, -1, 100, 100, 100]),
        ({"negate": "true"}, [0, -1, -1, -1, 100, 100, 100]),
        ({"mode": "Scale"}, [100, 100, 99, 48, 0, 0, 0]),
        ({"mode": "raw", "negate": 1}, [0, 89, 90, -1, -1, -1, -1]),
    ],
)
def test_shades_become_cells_as_in_nav2(tmp_path, keys, cells):
    assert load_map(write_map(tmp_path, image(SHADES), **keys)).cells.tolist() == [cells]


@pytest.mark.parametrize(
    ("picture", "cells"),
    [
        (image([(255, 255, 255, 255), (255, 255, 255, 254), (0, 0, 0, 0)]), [0, -1, -1]),
        (image([(255, 255, 255), (255, 0, 0), (0, 255, 0)]), [0, 100, -1]),
        (image([65535, 30000, 300], kind=np.uint16), [0, -1, 100]),
        (image([255, 0, 255]).convert("1"), [0, 100, 0]),
    ],
    ids=["alpha", "colour", "16 bits", "1 bit"],
)
def test_kinds_of_image(tmp_path, picture, cells):
    assert load_map(write_map(tmp_path, picture)).cells.tolist() == [cells]


def test_the_origin_is_the_lower_left_corner_and_may_be_turned(tmp_path):
    keys = {"resolution": 1, "origin": [10, 20, math.pi / 2]}
    grid = load_map(write_map(tmp_path, image([0, 255], [255, 255]), **keys))
    points = np.array([9.5 + 20.5j, 8.5 + 20.5j, 8.5 + 21.5j, 10.5 + 20.5j])
    assert grid.is_closed(points).tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("keys", "data", "words"),
    [
        ({}, None, "map.png cannot be read: No such file"),
        ({"image": "."}, None, "is not a file"),
        ({}, b"", "is not a PGM, PNG or BMP image"),
        ({}, b"P5 20 20 255\n" + bytes(30), "broken or cut short"),
        ({}, b"P5 9000 9000 255\n", "more than the limit of 64,000,000 cells"),
        ({}, b"P5 900000 900000 255\n", "more than the limit of 64,000,000 cells"),
        ({"resolution": 0}, None, "resolution must be from"),
        ({"origin": [0, 0]}, None, "origin must be x, y and yaw"),
        ({"free_thresh": None}, None, "has no 'free_thresh'"),
        ({"mode": "trinery"}, b"", "did you mean 'trinary'"),
    ],
)
def test_a_bad_map_is_refused(tmp_path, keys, data, words):
    if data is not None:
        (tmp_path / "map.png").write_bytes(data)
    with pytest.raises(InputError, match=words):
        load_map(write_map(tmp_path, None, **keys))


@pytest.mark.parametrize(
    ("robot", "target", "words"),
    [
        ([2.2, 0.3], [1, 1], r"robot 'a' at \(2.2, 0.3\) is inside a wall"),
        ([1, 1], [1, -3], r"target 'b' at \(1, -3\) is off the map"),
    ],
)
def test_a_place_where_no_robot_can_be_is_named(tmp_path, robot, target, words):
    data = {
        "map": str(write_map(tmp_path, two_rooms(0.5, 0.5))),
        "robots": [{"name": "a", "position": robot}],
        "targets": [{"name": "b", "position": target}],
    }
    with pytest.raises(InputError, match=words):
        load_scenario(data)


def test_boxes_cover_each_wall_that_shows_and_no_open_cell():
    cells = np.random.default_rng(0).choice(np.int8([0, 100, -1]), (20, 30), p=[0.5, 0.4, 0.1])
    grid = Grid(cells, 0.1, (3, -2, 0.7))
    rows, columns = np.indices(cells.shape)
    centres, is_covered = grid.to_world(columns + 0.5 + 1j * (rows + 0.5)), False
    for box in rectangles(grid):
        local = (centres - complex(box.x, box.y)) * np.exp(-1j * box.yaw)
        is_covered |= (abs(local.real) < box.length / 2) & (abs(local.imag) < box.width / 2)
    is_open = np.pad(~grid.closed, 1)
    shows = is_open[2:, 1:-1] | is_open[:-2, 1:-1] | is_open[1:-1, 2:] | is_open[1:-1, :-2]
    assert (is_covered == grid.closed)[shows | ~grid.closed].all()


def test_boxes_are_few_and_leave_a_door_open():
    grid = two_rooms(0.5, 0.4)
    grid.cells[2:10:2, 42:48] = 0  # slits in the wall
    assert len(rectangles(grid)) > 2
    assert sorted(box.width for box in rectangles(grid, 0.18)) == pytest.approx([0.8, 0.8])


def test_a_plot_shows_the_walls_and_the_way_around_them():
    office = load_scenario(share_path("config/office.yaml"))
    axes = summary(office, Result({"r1": "printer"}), History()).axes[0]
    (walls,), way = axes.images, axes.lines[0].get_xydata()
    assert walls.get_array().shape == (140, 200)
    assert way[[0, -1]].tolist() == [[2.8, 6.2], [4.0, 6.2]]
    assert way[:, 1].min() < 4


def test_a_turned_map_gets_a_warning_and_its_true_corners(tmp_path):
    path = write_map(
        tmp_path, image([255] * 4, [255] * 4), resolution=1, origin=[0, 0, math.pi / 4]
    )
    corners = r"corners \(0.00, 0.00\), \(2.83, 2.83\), \(1.41, 4.24\), \(-1.41, 1.41\)"
    with warns("Nav2's costmap and AMCL ignore it"), pytest.raises(InputError, match=corners):
        load_scenario({"map": str(path), "robots": {"a": [2, 1]}, "targets": []})


@pytest.mark.parametrize("written", ["/home/kim/hall.png", "C:\\maps\\Hall.png", "hall.pgm"])
def test_a_missing_image_is_sought_beside_the_map_file(tmp_path, written):
    image([255]).save(tmp_path / "hall.png")
    with pytest.raises(InputError, match=r"beside the map file, so write 'image: hall\.png'"):
        load_map(write_map(tmp_path, None, image=written))
