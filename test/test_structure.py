"""The rules of the source's layout, which docs/architecture.md explains."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = "glmm_matching"

LAYERS = [
    "errors arrays timing graph patches share palette",
    "model",
    "parsing",
    "maps",
    "scenario",
    "glmm",
    "glmm.autoscale",
    "glmm.solver",
    "network",
    "consensus",
    "targets",
    "protocol",
    "agent",
    "matcher",
    "goals",
    "follower",
    "sim",
    "plots",
    "paper",
    "ros.__init__ ros.dds",
    "ros.common",
    "ros",  # the nodes, each in a folder of its own
    "ros.gazebo",
    "ros.bringup",
    "ros.executables ros.__main__",
    "api client",
    "cli",
    "__main__",
]
"""A module may import from its own layer and from earlier ones."""
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}
RANKS["glmm.__init__"] = RANKS["glmm.solver"]  # it exports all three
RANKS["__init__"] = 0

PUBLIC_NAMESAKES = {("Status", "glmm.optimality"), ("Progress", "glmm.solver.solve")}
"""These are documented as `glmm.Status` and `glmm.Progress`, and so cannot be renamed."""

MODULES = {
    ".".join(path.relative_to(ROOT / PACKAGE).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in sorted((ROOT / PACKAGE).rglob("*.py"))
}


def imported_names(module):
    """Yield the dotted name of all that a module imports, inside functions too."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def prefixes(name):
    """Return `a.b.c`, `a.b` and `a`."""
    return [name.rsplit(".", cut)[0] for cut in range(name.count(".") + 1)]


def own_imports(module):
    found = set()
    for name in imported_names(module):
        if name.startswith(f"{PACKAGE}."):
            inner = prefixes(name.removeprefix(f"{PACKAGE}."))
            files = [each for prefix in inner for each in (prefix, f"{prefix}.__init__")]
            found.add(next((file for file in files if file in MODULES), "__init__"))
    return found


def rank(module):
    known = [RANKS[prefix] for prefix in prefixes(module) if prefix in RANKS]
    assert known, f"{module} is in no layer: add it to LAYERS"
    return known[0]


def classes():
    for module, tree in MODULES.items():
        yield from ((module, node) for node in ast.walk(tree) if isinstance(node, ast.ClassDef))


def test_imports_point_one_way():
    upward = [(m, other) for m in MODULES for other in own_imports(m) if rank(other) > rank(m)]
    assert upward == []


def test_imports_have_no_cycle():
    try:
        TopologicalSorter({module: own_imports(module) for module in MODULES}).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))


def test_nothing_below_ros_imports_ros():
    def is_ros(name):
        top = name.split(".")[0]
        return top in ("rclpy", "launch", "launch_ros", "tf2_ros") or top.endswith(
            ("_msgs", "_srvs", "_interfaces")
        )

    below = [module for module in MODULES if rank(module) < RANKS["ros.__init__"]]
    assert [(m, name) for m in below for name in imported_names(m) if is_ros(name)] == []


def test_every_class_says_what_it_is():
    assert [f"{m}.{node.name}" for m, node in classes() if not ast.get_docstring(node)] == []


def test_no_class_name_is_defined_twice():
    homes = defaultdict(list)
    for module, node in classes():
        if (node.name, module) not in PUBLIC_NAMESAKES:
            homes[node.name].append(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
