"""CSV as people and spreadsheets save it."""

import math
import re
from functools import partial

import pytest
from sheets import costs_in, robots_in, save, targets_in, warns

from glmm_matching.errors import InputError
from glmm_matching.model.target import Target
from glmm_matching.scenario.load import load_scenario

TARGETS = Target("Süd", (1.5, 1000, 0)), Target("007", (-2, 0.25, 0)), Target("no", (3, 4, 0))
COSTS = [[1.5, 1000], [-2, math.inf]]


@pytest.fixture
def saved(tmp_path):
    return partial(save, tmp_path)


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
    ids=["clean", "notes", "no header", "German Excel", "UTF-16", "title", "quoted", "margin"],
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
        ("robot_id,31,47\n5,1.5,1000\n2,-2,inf\n", "5 2", "31 47"),
        ("AGV,31,47\n5,1.5,1000\n2,-2,inf\n", "5 2", "31 47"),
        (",robot,dock,gate\n0,a,1.5,1000\n1,b,-2,inf\n", "a b", "dock gate"),
        ("#robot,dock,gate\na,1.5,1000\n#c,0,0\nb,-2,inf\n", "a b", "dock gate"),
        ("# dock,gate\n1.5,1000\n#0,0\n-2,inf\n", "r1 r2", "dock gate"),
        ("# dock gate\n1.5 1000\n-2 inf\n", "r1 r2", "dock gate"),
        ("costs,x,y\na,1.5,1000\nb,-2,inf\n", "a b", "x y"),
    ],
)
def test_matrices(saved, text, robots, targets):
    scenario = load_scenario(saved(text))
    assert [robot.name for robot in scenario.robots] == robots.split()
    rows = [dict(zip(targets.split(), row, strict=True)) for row in COSTS]
    assert [robot.costs for robot in scenario.robots] == rows


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\na,1,2\n#old,4,0\n  # gone, for now\nb,3,4\n# the end\n",
        '# level 2, east\nname;x;y\na;1;2\n"# moved, twice";;\nb;3;4\n',
        "#name,x,y\na,1,2\nb,3,4\n",
        "# surveyed in May\n# y name x\n2 a 1\n4 b 3\n",
        ",name,x,y\n0,a,1,2\n1,b,3,4\n",
        "#,name,x,y\n1,a,1,2\n2,b,3,4\n",
        ",x,y\na,1,2\nb,3,4\n",
        "ID,pos_x,pos_y\na,1,2\nb,3,4\n",
        "name,X (mm),y_cm\na,1000,200\nb,3000,400\n",
        "name,X （m）,Y [km]\na,1,0.002\nb,3,4m\n",
        "name,x,y\n,mm,[m]\na,1000,2\nb,3000,4\n",
        "name,x,y,demand\n,-,-,-\na,1,2,null\nb,3,4,\n",
        "| name | x | y |\n| --- | --: | --: |\n| a | 1 | 2 |\n| b | 3 | 4 |\n",
        "```csv\nname,x,y\na,1,2\nb,3,4\n```\n",
    ],
)
def test_what_is_plain_to_a_person_is_read_without_a_warning(saved, text):
    with warns():
        assert targets_in(saved(text)) == (Target("a", (1, 2, 0)), Target("b", (3, 4, 0)))


def test_targets_have_columns_for_header_dwell_and_demand(saved):
    text = "name,x,y,Yaw (deg),dwell [min],demand\na,1,2,90,2,3\nb,3,4,,inf,\nc,5,6,1rad,250ms,\n"
    assert targets_in(saved(text)) == (
        Target("a", (1, 2, 0), 3, pytest.approx(math.pi / 2), 120),
        Target("b", (3, 4, 0)),
        Target("c", (5, 6, 0), 1, 1, 0.25),
    )


def test_robots_have_columns_for_header_range_and_namespace(saved):
    text = "id,x,y,heading,range,namespace\n7,1,2,-1.5,9,\nSüd,3,4,,,/site/south\n"
    read = [(r.name, r.namespace, r.heading, r.range) for r in robots_in(saved(text))]
    assert read == [("7", "r7", -1.5, 9), ("Süd", "site/south", 0, math.inf)]


@pytest.mark.parametrize("text", ["x,y\n1,2\n3,4\n", "1,2\n3,4\n", "# x y\n1e0 2e0\n3e0 4e0\n"])
def test_places_without_names_are_numbered(saved, text):
    assert targets_in(saved(text)) == (Target("t1", (1, 2, 0)), Target("t2", (3, 4, 0)))


def test_a_name_in_quotes_is_no_comment(saved):
    text = 'name,x,y\n"#a",1,2\nمی\u200cرود,3,4\n'
    assert [target.name for target in targets_in(saved(text))] == ["#a", "می\u200cرود"]


def test_other_columns_are_skipped_with_one_warning(saved):
    with warns("sheet.csv:1: warning: skipped the columns 'Battery (%)', 'owner';"):
        (robot,) = robots_in(saved("id,Battery (%),x,y,owner,notes\nr1,91,1,2,lab,new\n"))
    assert (robot.name, robot.position) == ("r1", (1, 2, 0))
    with warns("sheet.csv:1: warning: skipped the column 'state'"):
        costs = costs_in(saved("robot,p,q,state\na,1,2,worn\nb,3,4,\n"))
    assert costs == {"a": {"p": 1, "q": 2}, "b": {"p": 3, "q": 4}}


@pytest.mark.parametrize(
    "remark", ["# robots, targets", "# costs in euro", "# robot times", "#9,9", "# travel time"]
)
def test_a_remark_above_costs_is_no_header(saved, remark):
    with warns():
        costs = costs_in(saved(f"{remark}\n7,5\n3,8\n"))
    assert costs == {"r1": {"t1": 7, "t2": 5}, "r2": {"t1": 3, "t2": 8}}


def test_a_named_matrix_may_come_in_any_order_and_letter_case(saved):
    data = {"robots": [{"name": "a"}, {"name": "b"}], "targets": [{"name": "p"}, {"name": "q"}]}
    scenario = load_scenario(data | {"costs": saved(",Q,p\nB,4,3\na,2,1\n")})
    assert [robot.costs for robot in scenario.robots] == [{"p": 1, "q": 2}, {"p": 3, "q": 4}]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (targets_in, "name,x,y\na,1,5,2,5\n", ":2, column 4: this cell has no column header"),
        (targets_in, "name;x;y\na;1.250;2\n", ":2, column 2: '1.250' is ambiguous"),
        (targets_in, "name,x,y,demnad\n", "unknown column 'demnad'; did you mean 'demand'?"),
        (targets_in, "name,x,y,dwell_time\n", "unknown column 'dwell_time'; did you mean 'dwell'"),
        (targets_in, "name,x (px),y\n", ":1, column 2: x cannot be in 'px'"),
        (targets_in, "name,lat,lon\n", ":1, column 2: latitude and longitude are not read"),
        (targets_in, "name,x,y,yaw\na,1,2,90\n", ":2, column 4: heading in radians (for degrees"),
        (targets_in, 'name,x,y\n"a,1,2\nb,3,4\n', ":2: a quote opens in this row"),
        (load_scenario, "robot,target,cost\na,p,1\n", ":1: this is a list of pairs"),
        (load_scenario, "robot,p,q\na,1,-\nb,2,-\n", ":2, column 3: a cost must be a number"),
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


@pytest.mark.parametrize("units", [",s,s", "unit,[min],[min]", "-,(EUR),(EUR)", ",sec,seconds"])
def test_a_row_of_units_below_a_header_of_targets_is_skipped(tmp_path, units):
    path = save(tmp_path, f"robot,bay,door\n{units}\na,7,3\nb,4,9\n")
    assert costs_in(path) == {"a": {"bay": 7, "door": 3}, "b": {"bay": 4, "door": 9}}


@pytest.mark.parametrize(
    ("row", "cause"),
    [(",m,km", "the costs are in km and m"), (",1,2", r"a name is missing \(the cell is empty")],
)
def test_mixed_units_and_a_missing_name_are_refused(tmp_path, row, cause):
    with pytest.raises(InputError, match=rf"sheet.csv:2.*{cause}"):
        costs_in(save(tmp_path, f"robot,bay,door\n{row}\na,7,3\n"))
