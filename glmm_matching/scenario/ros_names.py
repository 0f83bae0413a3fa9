"""What ROS 2 accepts as a name."""

import re

from glmm_matching.scenario.entry import Entry

_TOKEN = r"[A-Za-z][A-Za-z0-9_]*"
_RULE = "use ASCII letters, digits and single underscores, and start with a letter"


def is_token(text: str) -> bool:
    return bool(re.fullmatch(_TOKEN, text)) and "__" not in text


def namespace(entry: Entry, advice: str = "") -> str:
    name = entry.name()
    if not is_token(name):
        raise entry.error(f"'{name}' cannot be a ROS namespace: {_RULE}{advice}")
    return name


def topic(entry: Entry, what: str) -> str:
    """Check a topic name, in which `{robot}` stands for the robot's namespace."""
    name = entry.text(what)
    tokens = name.replace("{robot}", "robot").removeprefix("/").split("/")
    if len(name) > 120 or not all(map(is_token, tokens)):
        raise entry.error(f"{what} '{name}' is not a ROS name: between slashes, {_RULE}")
    return name
