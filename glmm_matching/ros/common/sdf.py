"""Pieces of SDF. They are built as elements, so that users' text stays text."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from glmm_matching.palette import Colour

VERSION = "1.9"
WORLD = "fleet"

_ORIGIN = (0.0,) * 6


def add(parent: Element, tag: str, value: object = None, /, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    if value is not None:
        child.text = " ".join(map(_text, value if isinstance(value, tuple) else (value,)))
    return child


def plugin(parent: Element, system: str, **options: object) -> None:
    library = re.sub(r"(?=[A-Z])", "-", system).lower()
    element = add(
        parent, "plugin", filename=f"gz-sim{library}-system", name=f"gz::sim::systems::{system}"
    )
    for tag, value in options.items():
        add(element, tag, value)


def scenery(name: str, pose: tuple[float, ...] = _ORIGIN) -> tuple[Element, Element]:
    """Return a model that never moves by itself, and its one link."""
    model = Element("model", name=name)
    add(model, "static", "true")
    add(model, "pose", pose)
    return model, add(model, "link", name="link")


def shape(
    link: Element,
    name: str,
    kind: str,
    size: Mapping[str, object],
    colour: Colour,
    pose: tuple[float, ...] = _ORIGIN,
    friction: float | None = None,
) -> None:
    """Add something to see. If it has a friction, it can be touched too."""

    def body(role: str) -> Element:
        element = add(link, role, name=f"{name}_{role}")
        add(element, "pose", pose)
        geometry = add(add(element, "geometry"), kind)
        for tag, value in size.items():
            add(geometry, tag, value)
        return element

    material = add(body("visual"), "material")
    for light in ("ambient", "diffuse"):
        add(material, light, (*colour, 1))
    if friction is not None:
        ode = add(add(add(body("collision"), "surface"), "friction"), "ode")
        add(ode, "mu", friction)
        add(ode, "mu2", friction)


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
