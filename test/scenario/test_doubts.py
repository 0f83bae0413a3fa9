"""Files that read two ways, or are something else altogether."""

import gzip
import io
import re
import zipfile

import numpy as np
import pytest
from cases import on_a_map
from sheets import costs_in, save, targets_in, warns

from glmm_matching.errors import InputError
from glmm_matching.scenario.load import load_scenario

SQUARE = "7,3,8\n2,6,5\n9,4,1\n"


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (targets_in, "2,0,1\n6,0,1\n9,5,1\n", "the header is missing, so this reads two ways"),
        (targets_in, "0,5,1\n1,5,1\n2,5,1\n", "as in name,x,y or x,y,z"),
        (targets_in, "0.5,5,1,0\n1.5,5,1,0\n", "as in name,x,y,z or x,y,z,heading"),
        (targets_in, "0,1,2\na,5,1\nb,6,1\n", "a place or a header of numbers"),
        (targets_in, "0,1\n2.5,5\n", "a place or a header of numbers"),
        (costs_in, f"0,1,2\n{SQUARE}", "the first row may be names or costs"),
        (costs_in, f"21,22,23\n{SQUARE}", "if it holds costs, write 21.0 here"),
        (costs_in, "0,1,2,3\n7,3,8,5\n2,6,5,5\n", "the first row may be names or costs"),
        (costs_in, "1,7,3,8\n2,2,6,5\n3,9,4,1\n", "the first column may be names or costs"),
        (costs_in, "id,X (m),Y (m),yaw\nr1,0,0,1\n", "these are positions, not costs"),
        (costs_in, "# x y\n1 2\n7 4\n", "these are positions, not costs"),
        (costs_in, "name,lat,lon\na,47.1,8.2\n", "these are positions, not costs"),
    ],
)
def test_a_likely_misreading_is_refused(tmp_path, read, text, cause):
    with pytest.raises(InputError, match=rf"sheet\.csv:1.*{re.escape(cause)}"):
        read(save(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "first", "cause"),
    [
        ("1,0,5\n2,4,5\n", ("1", (0, 5, 0)), "is read as name,x,y;"),
        ("17,0.5,5.0\n4,4.5,5.0\n", ("17", (0.5, 5, 0)), "is read as name,x,y;"),
        ("a,0,5,1.5\n", ("a", (0, 5, 1.5)), "is read as name,x,y,z;"),
        ("name,x,y\n#1,0,5\n#2,4,5\n", ("#1", (0, 5, 0)), "#1 is read as a name"),
    ],
)
def test_places_that_are_only_likely_get_a_warning(tmp_path, text, first, cause):
    with warns(cause):
        target = targets_in(save(tmp_path, text))[0]
    assert (target.name, target.position) == first


@pytest.mark.parametrize(
    ("text", "first", "cause"),
    [
        ("1,2,3\n2,4,6\n3,6,9\n", [1, 2, 3], "reads two ways, and is read as costs"),
        ("1,2\n7,3\n2,6\n", [1, 2], "reads two ways, and is read as costs"),
        (f"10,20,30\n{SQUARE}", [10, 20, 30], "reads two ways, and is read as costs"),
        (f"101,205,307\n{SQUARE}", [101, 205, 307], "reads two ways, and is read as costs"),
        ("a,7,3\nb,2,6\n", [7, 3], "If these are positions"),
        ("7,3\n2,6\n9,4\n5,5\n", [7, 3], "If these are positions"),
        ("start_x,start_y\n7,3\n2,6\n", [7, 3], "if these are positions"),
    ],
)
def test_costs_that_are_only_likely_get_a_warning(tmp_path, text, first, cause):
    with warns(cause):
        rows = list(costs_in(save(tmp_path, text)).values())
    assert list(rows[0].values()) == first


@pytest.mark.parametrize(
    ("text", "robots"),
    [
        (SQUARE, 3),
        (f"0.0,1,2\n{SQUARE}", 4),
        (f"2,7,9\n{SQUARE}", 4),
        ("1,2,3\n4,5,6\n7,8,9\n", 3),
        ("robot,0,1,2\na,7,3,8\n", 1),
    ],
)
def test_settled_costs_get_no_warning(tmp_path, text, robots):
    with warns():
        assert len(costs_in(save(tmp_path, text))) == robots


@pytest.mark.parametrize("text", ["0,1\n7,3\n2,6\n", "0,7,3\n1,2,6\n", ",0,1\n0,7,3\n1,2,6\n"])
def test_a_scenario_settles_which_numbers_are_labels(tmp_path, text):
    data = {"robots": {"a": None, "b": None}, "targets": {"p": None, "q": None}}
    with warns():
        scenario = load_scenario(data | {"costs": save(tmp_path, text)})
    assert [robot.costs for robot in scenario.robots] == [{"p": 7, "q": 3}, {"p": 2, "q": 6}]


@pytest.mark.parametrize(
    ("robots", "targets", "is_suspect"),
    [
        ([[47.3769, 8.5417]], [[47.3771, 8.5420]], True),
        ([[-122.4194, 37.7749]], [[-122.2712, 37.8044]], True),
        ([[0, 0]], [[51.501, -0.124], [51.503, -0.119]], True),
        ([[0, 0]], [[3, 1], [3.05, 1]], False),
        ([[47, 8]], [[48, 9]], False),
        ([[0.0125, 0.0342]], [[0.0511, 0.0273]], False),
        ([[12.3456, 7.6543]], [[15.4321, 9.8765]], False),
        ([[465_000.1234, 5_247_000.5678]], [[465_000.1534, 5_247_000.5878]], False),
    ],
)
def test_degrees_of_latitude_and_longitude_get_a_warning(robots, targets, is_suspect):
    with warns(*["look like degrees of latitude and longitude"] * is_suspect):
        load_scenario(on_a_map(robots, targets))


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xlsx", written(workbook), "is a workbook or an archive; save the sheet as CSV"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "is a workbook or an archive"),
        ("b.xls", "<html><table>", "is XML or HTML; save the table as CSV"),
        ("a.csv.gz", gzip.compress(b"1,2"), "is compressed; unpack it first"),
        ("a.npy", written(lambda file: np.save(file, [1])), "is a NumPy array; save it as CSV"),
        ("a.pgm", b"P5\n2 1\n255\n\xff\0", "is an image; if it is a map, give its YAML file"),
        ("a.bin", b"\x7fELF\x02\x01\0\0", "is not a text file; save a scenario as YAML"),
        ("a.dat", SQUARE, "the name of a table must end in .csv"),
        ("a.txt", "robots: []\ntargets: []\n", "is YAML, so its name must end in .yaml"),
        ("a.yaml", "image: a.pgm\nresolution: 0.05", "is a Nav2 map; give its path as the 'map'"),
        ("b.yaml", "waypoints: {}", "give its path as the 'targets' of a scenario"),
        ("c.yaml", "amcl: {ros__parameters: {}}", "is a file of ROS parameters"),
        ("a.json", '{"assignment": {}, "certified": true}', "is a result; give the scenario"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 9 else "",
)
def test_another_kind_of_file_is_named_with_what_to_do(tmp_path, name, content, cause):
    with pytest.raises(InputError, match=rf"{name}.*{re.escape(cause)}"):
        load_scenario(save(tmp_path, content, name))
