"""setup.py and package.xml, against the code."""

import ast
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

from glmm_matching import __version__
from glmm_matching.ros.executables import PROGRAMS

ROOT = Path(__file__).parents[1]
MANIFEST = ElementTree.parse(ROOT / "package.xml")
SETUP = (ROOT / "setup.py").read_text(encoding="utf-8")
ROSDEP_KEYS = {
    "PIL": "python3-pil",
    "tf2_ros": "tf2_ros_py",
    **{name: f"python3-{name}" for name in ("matplotlib", "numpy", "scipy", "yaml")},
}


def imported_packages():
    for path in [*ROOT.glob("glmm_matching/**/*.py"), *ROOT.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_pip_ros_and_the_code_have_one_version():
    assert re.search(r'version="(.*)"', SETUP)[1] == MANIFEST.findtext("version") == __version__


def test_every_program_is_installed():
    assert [name for name in PROGRAMS if f'"{name}"' not in SETUP] == []


def test_every_imported_package_has_a_rosdep_key():
    foreign = set(imported_packages()) - sys.stdlib_module_names - {"glmm_matching"}
    declared = {element.text for element in MANIFEST.findall("exec_depend")}
    assert {ROSDEP_KEYS.get(name, name) for name in foreign} - declared == set()
