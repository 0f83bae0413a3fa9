"""CSV as people and spreadsheets save it."""

import math
import re

import pytest

from glmm_matching.errors import InputError
from glmm_matching.scenario.load import load_scenario
from glmm_matching.scenario.model import Target

TARGETS = Target("Süd", (1.5, 1000, 0)), Target("007", (-2, 0.25, 0)), Target("no", (3, 4, 0))
COSTS = [[1.5, 1000], [-2, math.inf]]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "sheet.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return path

    return save


def targets_in(path):
    robots = [{"name": "r1", "position": [0, 0]}]
    return load_scenario({"robots": robots, "targets": path}).targets


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nSüd,1.5,1e3\n007,-2,.25\nno,3,4\n",
        "name,x,Notes,y\nSüd,1.5,new,1000\n007,-2,,0.25\nno,3,1.000,4\n",
        "Süd,1.5,1000\n007,-2,0.25\nno,3,4",
        "Name;X;Y\r\nSüd;1,5;1000\r\n007;-2;0,25\r\nno;3;4\r\n;;\r\n".encode("cp1252"),
        "y\tNAME\tx\n1000\tSüd\t1.5\n0.25\t007\t−2\n4\tno\t3\n".encode("utf-16"),
        "\ufeffTargets, level 2\n\nname,x (m),y (m),z\n\nSüd,1.5,1000,\n007,-2,.25,0\nno,3,4,\n",
        'sep=;\n"name";"x";"y"\n"Süd";"1,5";"1.000,0"\n="007";-2;0,25\nno;3;4\n',
        ',,,\n,name , x , y\n, Süd ,"1,5", 1E+03\n,007,-2,"0,25"\n,no,3,4\n',
    ],
    ids=["clean", "notes", "no heading", "German Excel", "UTF-16", "title", "quoted", "margin"],
)
def test_places(saved, text):
    assert targets_in(saved(text)) == TARGETS


@pytest.mark.parametrize(
    ("text", "robots", "targets"),
    [
        ("1.5,1e3\n-2,inf\n", "r1 r2", "t1 t2"),
        ("Costs in euro\n\n1,5;1000\n-2;Inf\n;\n", "r1 r2", "t1 t2"),
        ("2\n1.5 1000 -2\n  .inf\n", "r1 r2", "t1 t2"),
        (",Süd,007\nno,1.5,1000\nb,-2,inf\n", "no b", "Süd 007"),
        ("robot\\target,1,2\n10,1.5,1000\n20,-2,inf\n", "10 20", "1 2"),
        (",0,1\n0,1.5,1000\n1,-2,inf\n", "0 1", "0 1"),
        ("dock,Robot,gate\n1.5,a,1000\n-2,b,inf\n", "a b", "dock gate"),
        ("dock,gate\n1.5,1000\n-2,inf\n", "r1 r2", "dock gate"),
        ("a,1.5,1000\nb,-2,inf\n", "a b", "t1 t2"),
        ("dock,gate\na,1.5,1000\nb,-2,inf\n", "a b", "dock gate"),
    ],
)
def test_matrices(saved, text, robots, targets):
    scenario = load_scenario(saved(text))
    assert [robot.name for robot in scenario.robots] == robots.split()
    rows = [dict(zip(targets.split(), row, strict=True)) for row in COSTS]
    assert [robot.costs for robot in scenario.robots] == rows


def test_a_named_matrix_may_come_in_any_order_and_letter_case(saved):
    data = {"robots": [{"name": "a"}, {"name": "b"}], "targets": [{"name": "p"}, {"name": "q"}]}
    scenario = load_scenario(data | {"costs": saved(",Q,p\nB,4,3\na,2,1\n")})
    assert [robot.costs for robot in scenario.robots] == [{"p": 1, "q": 2}, {"p": 3, "q": 4}]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (targets_in, "name,x,y\na,1,5,2,5\n", ":2, column 4: this cell has no column heading"),
        (targets_in, "name;x;y\na;1.250;2\n", ":2, column 2: '1.250' is ambiguous"),
        (targets_in, "name,x,y,demnad\n", "unknown column 'demnad'; did you mean 'demand'?"),
        (targets_in, "name,x,x\n", ":1, column 3: the column 'x' is repeated"),
        (targets_in, "name,x,y\na,1,\n", ":2, column 3: a position must be a number, got nothing"),
        (targets_in, "name,x,y\na,1,2\na,3,4\n", ":3: duplicate target name 'a'"),
        (load_scenario, "1,2\n3\n", ":2: 1 cells, but line 1 has 2"),
        (load_scenario, "1,2\n3,NaN\n", ":2, column 2: a cost must be a number"),
        (load_scenario, "1,2\n3,#N/A\n", ":2, column 2: a cost must be a number"),
        (load_scenario, ",5,7\n2,3,4\n9,1,1\n", ":1, column 1: this empty cell is ambiguous"),
        (load_scenario, "n/a,2\n3,4\n", ":1, column 1: a cost must be a number"),
        (load_scenario, "a,1,2\nb,3,4\nTotal,4,6\n", ":3, column 1: 'Total' looks like"),
        (load_scenario, "\n\n", ": is empty"),
        (load_scenario, b"PK\x03\x04", ": is a workbook or an archive"),
        (load_scenario, "1,2\n" * 1001, ": past the limits of 1000 robots"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith(":") else "",
)
def test_what_is_wrong_or_ambiguous_is_named(saved, read, text, message):
    with pytest.raises(InputError, match=rf"sheet\.csv.*{re.escape(message)}"):
        read(saved(text))
