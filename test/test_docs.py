"""The docs' examples run, their links lead somewhere, and their tables are current."""

import ast
import re
import runpy
from pathlib import Path

import pytest

from glmm_matching.api import match
from glmm_matching.model.status import Result
from glmm_matching.network import codec
from glmm_matching.scenario import settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def examples(language):
    return [
        pytest.param(text, id=f"{page.stem} {number}")
        for page in PAGES
        if page.stem != "tutorial"  # its files belong together, so it has a test of its own
        for number, text in enumerate(re.findall(rf"```{language}\n(.*?)```", read(page), re.S), 1)
    ]


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples_hold_their_own_assertions(code):
    assert "assert " in code
    exec(code, {})


@pytest.mark.parametrize("code", examples("py"))
def test_examples_that_need_a_fleet_import_what_exists(code):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    imports = [line for line in ast.parse(code).body if isinstance(line, ast.ImportFrom)]
    exec(compile(ast.Module(imports, []), "example", "exec"), {})


@pytest.mark.parametrize(
    ("suffix", "text"),
    [pytest.param(kind, *e.values, id=e.id) for kind in ("yaml", "csv") for e in examples(kind)],
)
def test_scenarios_are_solved(suffix, text, tmp_path):
    path = tmp_path / f"example.{suffix}"
    path.write_text(text, encoding="utf-8")
    assert match(path).certified


@pytest.mark.parametrize("text", examples("json"))
def test_the_result_is_shown_with_all_its_fields(text):
    assert codec.decode_bare(text, Result).certified


def test_the_meeting_point_example(capsys):
    runpy.run_path(str(ROOT / "examples/meeting_point.py"), run_name="__main__")
    assert re.match(r"meet at \[3.6 2.7\] .* within the tolerance", capsys.readouterr().out)


def test_the_parameter_page_is_current():
    assert runpy.run_path(str(ROOT / "docs/parameters.py"))["page"]() == read(
        ROOT / "docs/parameters.md"
    )


def test_the_architecture_names_every_folder_and_only_files_that_exist():
    named = set(re.findall(r"`([\w/]+(?:/|\.py))`", read(ROOT / "docs/architecture.md")))
    package = ROOT / "glmm_matching"
    folders = ROOT, package, package / "glmm", package / "ros", ROOT / "test/scenario"
    assert [name for name in named if not any((f / name).exists() for f in folders)] == []
    assert {f"{init.parent.name}/" for init in package.glob("*/__init__.py")} <= named


def test_every_setting_is_documented():
    page = read(ROOT / "docs/scenario.md")
    keys = [*settings.NETWORK, *settings.SOLVER, *settings.DRIVE, *settings.WIRING]
    assert [key for key in keys if f"| `{key}` |" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(target).lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_column_has_a_header(page):
    headers = re.findall(r"(?m)^(\|.*\|)\n\| ---", read(page))
    assert [header for header in headers if re.search(r"\| *\|", header)] == []
