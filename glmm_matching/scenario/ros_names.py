"""What ROS 2 accepts as a name."""

import re

from glmm_matching.model.limits import MAX_TOPIC_LENGTH
from glmm_matching.parsing.value import Value

_TOKEN = r"[A-Za-z][A-Za-z0-9_]*"
_RULE = "use ASCII letters, digits and single underscores, and start with a letter"


def is_token(text: str) -> bool:
    return bool(re.fullmatch(_TOKEN, text)) and "__" not in text


def namespace(entry: Value, advice: str = "") -> str:
    """Return the namespace without slashes at its ends. It may have several levels."""
    name = entry.name()
    bare = name.removeprefix("/").removesuffix("/")
    if not all(map(is_token, bare.split("/"))):
        raise entry.error(f"'{name}' cannot be a ROS namespace: between slashes, {_RULE}{advice}")
    return bare


def service(entry: Value, what: str) -> str:
    """Check the last level of a service's name. Empty text stands for no service."""
    name = entry.text(what).strip() and entry.name(what)
    if name and not is_token(name):
        raise entry.error(f"{what} '{name}' cannot be part of a service's name: {_RULE}")
    return name


def topic(entry: Value, what: str) -> str:
    """Check a topic name, in which `{robot}` stands for the robot's namespace."""
    name = entry.text(what)
    tokens = name.replace("{robot}", "robot").removeprefix("/").split("/")
    if len(name) > MAX_TOPIC_LENGTH:
        raise entry.error(f"{what} is longer than the limit of {MAX_TOPIC_LENGTH} characters")
    if not all(map(is_token, tokens)):
        raise entry.error(f"{what} '{name}' is not a ROS name: between slashes, {_RULE}")
    return name
