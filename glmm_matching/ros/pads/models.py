"""The targets' pads in Gazebo: their models, and the calls that keep them like the targets."""

import json
import math
import re
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import quote
from xml.etree.ElementTree import Element, tostring

from glmm_matching import palette
from glmm_matching.model.status import RobotStatus
from glmm_matching.model.target import Target
from glmm_matching.ros.common.sdf import VERSION, WORLD, scenery, shape

PadPose = tuple[float, float, float, float]
"""x, y, z and a heading."""

_PAD, _ARROW = "target-", "heading-"
_BURIED = 0.0, 0.0, -1.0, 0.0
_BATCH = 50
"""Models in one call, whose request must fit on a command line."""


def pads_for(targets: Iterable[Target], robots: Iterable[RobotStatus] = ()) -> dict[str, PadPose]:
    """Return a pad for each target's present stop and an arrow for its heading, by model name."""
    pads, reached = {}, {robot.target: robot.stop for robot in robots}
    for target in targets:
        stop = target.stops[min(reached.get(target.name, 0), len(target.then))]
        if stop.position:
            name, (x, y, _) = quote(target.name, safe="", errors="replace"), stop.position
            pads[_PAD + name] = x, y, 0.0, 0.0
            if stop.heading is not None:
                pads[_ARROW + name] = x, y, 0.0, stop.heading
    return pads


def pad_model(name: str, place: PadPose, radius: float) -> Element:
    model, link = scenery(name, (*place[:3], 0, 0, place[3]))
    if name.startswith(_PAD):
        disc = {"radius": 1.5 * radius, "length": 0.004}
        shape(link, "pad", "cylinder", disc, palette.POOR, (0, 0, 0.002, 0, 0, 0))
    else:
        bar = {"size": (1.5 * radius, 0.2 * radius, 0.004)}
        shape(link, "arrow", "box", bar, palette.INK, (0.75 * radius, 0, 0.004, 0, 0, 0))
    return model


class GazeboCall(NamedTuple):
    """A request to one of the world's services, in Protocol Buffers' text format."""

    service: str
    request_type: str
    request: str
    reply_type: str = "Boolean"

    def command(self, seconds: float) -> list[str]:
        return [
            *("gz", "service", "--service", f"/world/{WORLD}/{self.service}"),
            *("--reqtype", f"gz.msgs.{self.request_type}"),
            *("--reptype", f"gz.msgs.{self.reply_type}"),
            *("--timeout", str(round(1000 * seconds)), "--req", self.request),
        ]


_LIST_MODELS = GazeboCall("scene/graph", "Empty", "", "StringMsg")


class PadSync:
    """Asks Gazebo which pads it has, and then makes one call after another to match the targets."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self.wanted: dict[str, PadPose] | None = None
        self._present: dict[str, PadPose | None] | None = None
        """What the world holds if the calls so far succeed. A listing gives no poses."""
        self._is_moving = False

    def forget(self) -> None:
        self._present = None

    def next_call(self) -> GazeboCall | None:
        wanted, present = self.wanted, self._present
        if wanted is None:
            return None
        if present is None:
            return _LIST_MODELS
        if new := [name for name in wanted if name not in present][:_BATCH]:
            present.update({name: wanted[name] for name in new})
            models = (self._factory(name, wanted[name]) for name in new)
            return GazeboCall("create_multiple", "EntityFactory_V", " ".join(models))
        # A call takes a second and removes one model, so all that must go are buried first.
        gone = next((name for name in present if name not in wanted), None)
        moved = [name for name in present if present[name] != wanted.get(name, _BURIED)][:_BATCH]
        self._is_moving = bool(moved) and not (gone and self._is_moving)
        if self._is_moving:
            for name in moved:  # to the back of the queue, so that all get their turn
                del present[name]
                present[name] = wanted.get(name, _BURIED)
            poses = (_pose(name, wanted.get(name, _BURIED)) for name in moved)
            return GazeboCall("set_pose_vector", "Pose_V", " ".join(poses))
        if gone:
            del present[gone]
            return GazeboCall("remove", "Entity", f'name: "{gone}" type: MODEL')
        return None

    def on_reply(self, call: GazeboCall, reply: str) -> bool:
        """Return whether the call succeeded. `gz service` says so by its output alone."""
        has_succeeded = bool(re.search(r'^data: (true|")', reply, re.MULTILINE))
        if not has_succeeded:
            self.forget()
        elif call is _LIST_MODELS:
            names = re.findall(rf'label=\\"((?:{_PAD}|{_ARROW})[\w.~%-]+)', reply)
            self._present = dict.fromkeys(names)
        return has_succeeded

    def _factory(self, name: str, place: PadPose) -> str:
        root = Element("sdf", version=VERSION)
        root.append(pad_model(name, place, self._radius))
        return f"data {{sdf: {json.dumps(tostring(root, encoding='unicode'))}}}"


def _pose(name: str, place: PadPose) -> str:
    x, y, z, heading = place
    turn = f"z: {math.sin(heading / 2)} w: {math.cos(heading / 2)}"
    return f'pose {{name: "{name}" position {{x: {x} y: {y} z: {z}}} orientation {{{turn}}}}}'
