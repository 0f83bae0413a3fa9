"""An SROS 2 policy for a scenario: who may publish, subscribe, call and serve what.

A `*` stands for any robot at a link's other end, so that the policy holds when links change, a
robot joins or another matcher takes over.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from glmm_matching.errors import InputError
from glmm_matching.model.scenario import RobotSpec, Scenario
from glmm_matching.protocol.messages import STATION
from glmm_matching.ros.common.topics import OWN_MATCHER, Topics
from glmm_matching.ros.follower.topics import FollowerTopics

_ANY = "*"
_ACTIONS = ("navigate_to_pose", "follow_waypoints")
_SERVICES_OF_A_NODE = (
    "describe_parameters",
    "get_parameter_types",
    "get_parameters",
    "list_parameters",
    "set_parameters",
    "set_parameters_atomically",
    "get_type_description",
)
_KINDS = {"publish": "topic", "subscribe": "topic", "request": "service", "reply": "service"}
_KINDS |= {"call": "action", "execute": "action"}


@dataclass(frozen=True)
class Permissions:
    """The names, or patterns of names, that an enclave may use. The fields are SROS 2's verbs."""

    publish: Iterable[str] = ()
    subscribe: Iterable[str] = ()
    request: Iterable[str] = ()
    reply: Iterable[str] = ()
    call: Iterable[str] = ()
    execute: Iterable[str] = ()

    def __or__(self, other: "Permissions") -> "Permissions":
        verbs = (field.name for field in fields(self))
        return Permissions(*({*getattr(self, verb), *getattr(other, verb)} for verb in verbs))


def enclaves(scenario: Scenario) -> dict[str, Permissions]:
    """Return the permissions of a viewer, an operator, the station and each robot, by enclave."""
    _require_separate(scenario)
    topics = Topics(scenario.prefix)
    viewer = _watching(topics)
    operator = viewer | _operating(topics)
    return {
        topics.of("viewer"): viewer,
        topics.of("operator"): operator,
        topics.of("station"): operator | _hosting_a_matcher(topics, STATION) | _station(topics),
        **{topics.of(f"robots/{r.namespace}"): _robot(scenario, r) for r in scenario.robots},
    }


def policy_text(permissions: Mapping[str, Permissions]) -> str:
    root = Element("policy", version="0.2.0")
    all_enclaves = SubElement(root, "enclaves")
    for path, allowed in permissions.items():
        profiles = SubElement(SubElement(all_enclaves, "enclave", path=path), "profiles")
        profile = SubElement(profiles, "profile", ns="/", node="any")  # every name is absolute
        for verb, kind in _KINDS.items():
            if names := sorted(getattr(allowed, verb)):
                rule = SubElement(profile, f"{kind}s", {verb: "ALLOW"})
                for name in names:
                    SubElement(rule, kind).text = name
    indent(root)
    return tostring(root, encoding="unicode")


def _being_a_node(topics: Topics) -> Permissions:
    return Permissions(
        publish=["/rosout", "/parameter_events"],
        subscribe=[topics.of(_ANY), "/parameter_events", "/clock", "/tf", "/tf_static"],
        # A node cannot start unless it may serve these, and a user's may have any name.
        reply=[f"/{_ANY}/{service}" for service in _SERVICES_OF_A_NODE],
    )


def _watching(topics: Topics) -> Permissions:
    return _being_a_node(topics) | Permissions(
        subscribe=["/diagnostics", "/rosout", f"/{_ANY}/target"],
        reply=[f"/{_ANY}/reset_time"],  # RViz ends if it cannot make these two
        request=["/rviz/get_resource"],
    )


def _operating(topics: Topics) -> Permissions:
    return Permissions(
        publish=[*map(topics.of, ("edit", "targets", "add_target")), topics.clicked_point],
        request=[f"/{_ANY}/set_available"],
        call=map(topics.of, _ACTIONS),
    )


def _hosting_a_matcher(topics: Topics, robot: str) -> Permissions:
    to_agents = topics.packets(OWN_MATCHER, robot) if robot else topics.packets(STATION, _ANY)
    return Permissions(
        publish=[
            *map(topics.of, ("assignment", "events", "status")),
            topics.publishers,
            to_agents,
            "/diagnostics",
        ],
        subscribe=[topics.clicked_point],
    )


def _station(topics: Topics) -> Permissions:
    return Permissions(
        publish=[topics.of("markers"), topics.of("map"), "/tf_static"],
        execute=map(topics.of, _ACTIONS),
    )


def _robot(scenario: Scenario, robot: RobotSpec) -> Permissions:
    """Its drivers and its Nav2 can share the enclave, since it has all of its namespace."""
    topics, own, wiring = Topics(scenario.prefix), robot.namespace, robot.wiring
    follower, namespace = FollowerTopics(topics, own), robot.topic(_ANY)
    inputs = wiring.pose_topic, wiring.cost_topic, wiring.battery_topic
    allowed = _being_a_node(topics) | Permissions(
        publish=[
            namespace,
            robot.topic(wiring.cmd_vel_topic) if wiring.follower else namespace,
            "/diagnostics",
            *(topics.waves(own, _ANY), topics.packets(own, _ANY), topics.hello, topics.poses),
            *(topics.goals(own), topics.progress(own)),
            *(follower.goals, follower.progress, follower.path, follower.notices),
        ],
        subscribe=[namespace, *(robot.topic(name) for name in inputs if name)],
        request=[namespace],
        reply=[namespace],
        call=[robot.topic(wiring.goal_action)] if wiring.goal_action else [],
    )
    if scenario.network.matcher_link == "edges":
        allowed |= _hosting_a_matcher(topics, own)
    return allowed


def _require_separate(scenario: Scenario) -> None:
    """Refuse a fleet in which what one robot needs would let it command another, or the fleet."""
    claims = [(name, f"'{r.name}'") for r in scenario.robots for name in _commands_of(r)]
    owners = dict(claims)
    for name, user in [*claims, (PurePosixPath(scenario.prefix), "the fleet")]:
        for level in (name, *name.parents):
            if (owner := owners.get(level, user)) != user:
                raise InputError(
                    f"{scenario.source}: {owner} would be allowed to use {name}, which belongs to "
                    f"{user}; give each robot a namespace and command topics of its own, none "
                    "within another's or around the fleet's prefix"
                )


def _commands_of(robot: RobotSpec) -> list[PurePosixPath]:
    wiring = robot.wiring
    names = wiring.cmd_vel_topic if wiring.follower else "", wiring.goal_action
    return [PurePosixPath(robot.topic(name)) for name in ("", *names)]
