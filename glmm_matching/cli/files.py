"""Output files, which are replaced whole or not at all."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from glmm_matching.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def require_writable(path: Path, suffixes: Collection[str]) -> None:
    """Refuse a bad path before the work, and not after it."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: there is no folder '{path.parent}'")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: is not a plain file")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder cannot be written to")


def made_folder(path: str | Path, flag: str) -> Path:
    """Return the absolute path of a folder that can be written to, and make it if need be."""
    if not str(path):
        raise InputError(f"{flag}: the folder's name is empty")
    folder = Path(os.path.abspath(os.path.expanduser(path)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"{path}: the folder cannot be written to")
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    real = Path(os.path.realpath(path))  # a link stays a link
    draft = real.with_name(f".glmm-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def save_figure(figure: "Figure", path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)
