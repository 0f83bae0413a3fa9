"""Reads a hello, which anyone may have sent, and whose namespace will go into topic names."""

import json
from dataclasses import replace

from glmm_matching import __version__
from glmm_matching.errors import BadMessageError
from glmm_matching.model.limits import MAX_FULL_TOPIC_LENGTH, MAX_NAME_LENGTH
from glmm_matching.network import codec
from glmm_matching.network.neighbours import Hello
from glmm_matching.ros.common.topics import Topics
from glmm_matching.scenario.ros_names import is_token

_UNKNOWN_RELEASE = "unknown"


def read_hello(text: str, topics: Topics, own_namespace: str) -> Hello:
    """Return the hello, or raise `BadMessageError`. Of another release's, only the start counts."""
    try:
        hello = codec.unpack(text, Hello)
    except BadMessageError:
        hello = _first_fields(text)
    names = hello.robot, hello.fleet
    if not hello.robot or any(len(n) > MAX_NAME_LENGTH or not n.isprintable() for n in names):
        raise BadMessageError("name")
    longest = topics.packets(hello.namespace, own_namespace, delayed=True)
    is_namespace = all(map(is_token, hello.namespace.split("/")))
    if hello.release == __version__ and not (
        is_namespace and len(longest) <= MAX_FULL_TOPIC_LENGTH
    ):
        raise BadMessageError("namespace")
    return hello


def _first_fields(text: str) -> Hello:
    try:
        _, (release, fleet, robot, namespace, boot, *_) = json.loads(text)
        start = codec.pack((release, fleet, robot, namespace, boot))
    except (ValueError, TypeError, RecursionError) as error:
        raise BadMessageError("form") from error
    # Its format is not this release's, whatever it calls itself.
    return replace(codec.unpack(start, Hello), release=_UNKNOWN_RELEASE)
