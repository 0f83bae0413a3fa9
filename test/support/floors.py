"""Small maps, drawn as the open boxes in a solid block."""

import numpy as np
from PIL import Image

from glmm_matching.maps.grid import FREE, OCCUPIED, Grid

MAP_KEYS = {
    "image": "map.png",
    "resolution": 0.05,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


def carved(*boxes, resolution=0.05, origin=(0, 0, 0)):
    """Each box is left, bottom, right and top, in metres."""
    boxes = np.round(np.array(boxes) / resolution).astype(int)
    cells = np.full((boxes[:, 3].max(), boxes[:, 2].max()), OCCUPIED, np.int8)
    for left, bottom, right, top in boxes:
        cells[bottom:top, left:right] = FREE
    return Grid(cells, resolution, origin)


def two_rooms(length, width, **options):
    """Rooms of 2 m by 2 m, and a passage between them that starts at (2, 0.8)."""
    passage = 2, 0.8, 2 + length, 0.8 + width
    return carved((0, 0, 2, 2), passage, (2 + length, 0, 4 + length, 2), **options)


def write_map(folder, picture, **keys):
    """Save a grid or an image as a Nav2 map, and return the map file. A key of None is left out."""
    if isinstance(picture, Grid):
        picture = Image.fromarray(np.where(picture.closed[::-1], 0, 254).astype(np.uint8))
    keys = MAP_KEYS | keys
    if picture:
        picture.save(folder / keys["image"])
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    (folder / "map.yaml").write_text("".join(lines))
    return folder / "map.yaml"
