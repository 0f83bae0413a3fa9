"""The package's data files: in a checkout, under colcon, or installed by pip."""

from pathlib import Path

from glmm_matching.errors import InputError

DEMOS = ("paper", "room", "office", "warehouse")


def share_path(relative: str) -> Path:
    package = Path(__file__).resolve().parent
    folders = [package.parent, *(prefix / "share" / package.name for prefix in package.parents)]
    for folder in folders:
        if (folder / "package.xml").is_file() and (folder / relative).exists():
            return folder / relative
    raise InputError(f"{relative} is not installed beside {package}; install the package again")


def scenario_path(given: str | Path) -> str | Path:
    """Return the shipped scenario that a bare name such as `office` stands for, or else `given`."""
    is_demo = given in DEMOS and not Path(given).is_file()
    return share_path(f"config/{given}.yaml") if is_demo else given
