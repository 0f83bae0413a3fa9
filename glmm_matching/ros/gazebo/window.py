"""Gazebo's window. A world that says where the camera starts must list all of its panels."""

import math
from xml.etree.ElementTree import Element

from glmm_matching.ros.common.sdf import add

_PITCH = 1.0
_UNSEEN = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "MarkerManager",
    "SelectEntities",
    "EntityContextMenuPlugin",
    "VisualizationCapabilities",
)
_TYPES = {bool: "bool", int: "double", str: "string"}
_VIEW = "3D View"


def window(centre: tuple[float, float], sides: tuple[float, float]) -> Element:
    gui = Element("gui")
    view = _panel(gui, "MinimalScene", _VIEW, showTitleBar=False, state="docked")
    add(view, "engine", "ogre2")
    add(view, "scene", "scene")
    add(view, "ambient_light", (0.7, 0.7, 0.7))
    add(view, "background_color", (0.8, 0.86, 0.94))
    # It looks north and down, as in RViz, and its 90° take in the near corners of the field.
    distance = 0.55 * max(sides[0], 1.4 * sides[1]) + sides[1] / 2 * math.cos(_PITCH) + 0.4
    x, y, z = centre[0], centre[1] - distance * math.cos(_PITCH), distance * math.sin(_PITCH)
    add(view, "camera_pose", (x, y, z, 0, _PITCH, math.pi / 2))
    clip = add(view, "camera_clip")
    add(clip, "near", 0.05)
    add(clip, "far", max(1000.0, 10 * distance))

    for name in _UNSEEN:
        _floating(gui, name, 5, 5)
    control = _floating(gui, "WorldControl", 180, 72, corner="left")
    for option in ("play_pause", "step", "use_event"):
        add(control, option, "true")
    add(control, "start_paused", "false")
    statistics = _floating(gui, "WorldStats", 290, 110, corner="right")
    for option in ("sim_time", "real_time", "real_time_factor"):
        add(statistics, option, "true")
    _floating(gui, "TransformControl", 250, 50)
    return gui


def _floating(gui: Element, name: str, width: int, height: int, corner: str = "") -> Element:
    """Add a panel over the view: at its top left, or in a `corner` at the bottom."""
    sizes = {"width": width, "height": height, "z": 1}
    panel = _panel(gui, name, name, showTitleBar=False, resizable=False, state="floating", **sizes)
    if corner:
        anchors = add(panel[0], "anchors", target=_VIEW)
        for side in (corner, "bottom"):
            add(anchors, "line", own=side, target=side)
    return panel


def _panel(gui: Element, filename: str, title: str, **properties: bool | int | str) -> Element:
    panel = add(gui, "plugin", filename=filename, name=title)
    frame = add(panel, "gz-gui")
    add(frame, "title", title)
    for key, value in properties.items():
        add(frame, "property", str(value).lower(), key=key, type=_TYPES[type(value)])
    return panel
