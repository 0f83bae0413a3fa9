"""A Nav2 map file, read by the rules of Nav2's map server."""

import cmath
import hashlib
import math
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from glmm_matching.arrays import Mask
from glmm_matching.errors import InputError
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.parsing.numerals import parse_number
from glmm_matching.parsing.value import Value
from glmm_matching.parsing.yaml_file import read_yaml

Points = NDArray[np.complex128]
"""Points in the plane, as x + iy."""

FREE, OCCUPIED, UNKNOWN = 0, 100, -1
MAX_CELLS = 8000 * 8000

_KEYS = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
"""Pillow's PPM includes PGM."""
_SUFFIXES = (".pgm", ".ppm", ".png", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".gif")


@dataclass(frozen=True, eq=False)
class Grid:
    """An occupancy grid, and where it lies in the fleet's frame."""

    cells: NDArray[np.int8]
    """As in nav_msgs/OccupancyGrid: by row and column, from the origin; 0 to 100, or -1."""
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The outer corner of the first cell: x, y and yaw."""

    @cached_property
    def closed(self) -> Mask:
        """Where no robot may be. As in Nav2's costmap, a value under 100 is no obstacle."""
        return (self.cells == OCCUPIED) | (self.cells == UNKNOWN)

    @cached_property
    def digest(self) -> str:
        """The same for maps with the same walls in the same place, however they are saved."""
        layout = f"{self.cells.shape} {[float(n) + 0.0 for n in (self.resolution, *self.origin)]}"
        return hashlib.sha256(layout.encode() + np.packbits(self.closed).tobytes()).hexdigest()

    @property
    def corners(self) -> Points:
        rows, columns = self.cells.shape
        return self.to_world(np.array([0, columns, complex(columns, rows), 1j * rows]))

    def to_world(self, points: Points) -> Points:
        """Return the positions of points that are given in cells, as column + i·row."""
        x, y, yaw = self.origin
        return points * cmath.rect(self.resolution, yaw) + complex(x, y)

    def to_cells(self, points: Points) -> Points:
        x, y, yaw = self.origin
        return (points - complex(x, y)) / cmath.rect(self.resolution, yaw)

    def covers(self, points: Points) -> Mask:
        local, (rows, columns) = self.to_cells(points), self.cells.shape
        return (local.real >= 0) & (local.real < columns) & (local.imag >= 0) & (local.imag < rows)

    def is_closed(self, points: Points) -> Mask:
        """Say which points are in a wall, in unknown space, or off the map."""
        is_covered = self.covers(points)
        local = np.where(is_covered, self.to_cells(points), 0)
        return ~is_covered | self.closed[local.imag.astype(int), local.real.astype(int)]

    def with_discs(self, centres: Points, radius: float) -> "Grid":
        """Return a copy in which the cells under these discs are occupied."""
        cells, (rows, columns) = self.cells.copy(), self.cells.shape
        reach = math.ceil(radius / self.resolution)
        line = np.arange(-reach, reach + 1)
        offsets = np.add.outer(1j * line, line)
        disc = np.add.outer(
            self.to_cells(centres), offsets[abs(offsets) <= radius / self.resolution]
        )
        cells[
            disc.imag.astype(int).clip(0, rows - 1), disc.real.astype(int).clip(0, columns - 1)
        ] = OCCUPIED
        return Grid(cells, self.resolution, self.origin)


def load_map(path: str | Path) -> Grid:
    """Return the map. It is read again only if the file or its image has changed."""
    path = Path(path).expanduser()
    document = read_yaml(path)
    keys = document.value
    if not isinstance(keys, dict):
        raise document.error("a map file must be a mapping with keys such as 'image'")
    for key in _KEYS:
        if key not in keys:
            raise document.error(f"the map file has no '{key}'")
    numbers = keys["origin"].items("origin")
    if len(numbers) != 3:
        raise keys["origin"].error(f"origin must be x, y and yaw, got {len(numbers)} numbers")
    x, y, yaw = (number.number("origin", -MAX_COORDINATE, MAX_COORDINATE) for number in numbers)
    resolution = keys["resolution"].number("resolution", 1e-4, 1e4)
    image = path.parent / keys["image"].text("image")
    try:
        stat = image.stat()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        cure = _cure(path, keys["image"].text("image"))
        raise keys["image"].error(f"the image {image} cannot be read: {cause}{cure}") from error
    if not image.is_file():
        raise keys["image"].error(f"the image {image} is not a file")
    version = stat.st_mtime_ns, stat.st_size
    return _grid(image.resolve(), version, resolution, (x, y, yaw), *_occupancies(keys))


def _cure(map_file: Path, written: str) -> str:
    """Point to an image beside the map file, for a map that was moved or renamed."""
    wanted = PureWindowsPath(written.lower())  # it takes either kind of slash
    try:
        images = sorted(f for f in map_file.parent.iterdir() if f.suffix.lower() in _SUFFIXES)
    except OSError:
        images = []
    found = [image for image in images if image.name.lower() == wanted.name]
    found += [
        image for image in images if image.stem.lower() in (wanted.stem, map_file.stem.lower())
    ]
    if not found:
        return "; put the image beside the map file, and give its name alone"
    name = found[0].name
    return f"; {name} lies beside the map file, so write 'image: {name}' if that is the one"


def _occupancies(keys: dict[str, Value]) -> tuple[bytes, bool]:
    """Return the cell for each of the 256 shades, and whether transparency counts."""
    mode = keys["mode"].choice("mode", ("trinary", "scale", "raw")) if "mode" in keys else "trinary"
    free, occupied = (keys[key].number(key, 0, 1) for key in ("free_thresh", "occupied_thresh"))
    number = parse_number(keys["negate"].text("negate"))
    is_negated = keys["negate"].flag("negate") if number is None else number != 0
    shades = np.arange(256)
    if mode == "raw":
        return np.where(shades <= OCCUPIED, shades, UNKNOWN).astype(np.int8).tobytes(), False
    # Single precision, as in Nav2, decides a shade that lies on a threshold.
    lightness = shades.astype(np.float32) / np.float32(255)
    share = lightness if is_negated else np.float32(1) - lightness
    cells = np.full(256, float(UNKNOWN))
    if mode == "scale" and occupied > free:
        cells = np.floor(OCCUPIED * (share - free) / (occupied - free) + 0.5)
    cells[share >= np.float32(occupied)] = OCCUPIED
    cells[share <= np.float32(free)] = FREE
    return cells.astype(np.int8).tobytes(), True


@lru_cache(maxsize=4)
def _grid(
    image: Path,
    version: object,
    resolution: float,
    origin: tuple[float, float, float],
    occupancies: bytes,
    has_transparency: bool,
) -> Grid:
    shades, is_transparent = _read_image(image)
    cells = np.frombuffer(occupancies, np.int8)[shades[::-1]]
    if has_transparency and is_transparent is not None:
        cells[is_transparent[::-1]] = UNKNOWN
    cells.flags.writeable = False
    return Grid(cells, resolution, origin)


def _read_image(path: Path) -> tuple[NDArray[np.uint8], Mask | None]:
    from PIL import Image, UnidentifiedImageError

    too_large = f"{path}: has more than the limit of {MAX_CELLS:,} cells; save it coarser"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=_FORMATS)
        with image:
            if image.width * image.height > MAX_CELLS:
                raise InputError(too_large)
            if image.mode.startswith("I"):  # 16 bits, which Pillow would clip and not scale
                deep, clear = np.asarray(image), image.info.get("transparency")
                return (deep // 257).astype(np.uint8), None if clear is None else deep == clear
            if "A" not in image.mode and "transparency" not in image.info:
                return np.asarray(image.convert("L")), None
            shades, alpha = image.convert("RGBA").convert("LA").split()
            return np.asarray(shades), np.asarray(alpha) < 255
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise InputError(too_large) from error
    except UnidentifiedImageError as error:
        raise InputError(f"{path}: is not a PGM, PNG or BMP image") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is broken or cut short ({error})"
        raise InputError(f"{path}: the image cannot be read: {cause}") from error
