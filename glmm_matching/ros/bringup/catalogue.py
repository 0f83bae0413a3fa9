"""The kinds of node, by name. Each is imported only when it is wanted."""

from importlib import import_module
from typing import Any

NODE_CLASSES = {
    "agent": "agent.node.AgentNode",
    "actions": "actions.node.ActionsNode",
    "relay": "relay.node.RelayNode",
    "matcher": "matcher.node.MatcherNode",
    "goal_publisher": "goal_publisher.node.GoalPublisherNode",
    "follower": "follower.node.FollowerNode",
    "simulator": "simulator.node.SimulatorNode",
    "battery": "battery.node.BatteryNode",
    "pads": "pads.node.PadsNode",
    "watchdog": "watchdog.node.WatchdogNode",
    "monitor": "monitor.node.MonitorNode",
}
SEVERAL = "nodes"
"""The program that runs several nodes in one process."""


def node_class(kind: str) -> Any:
    module, name = NODE_CLASSES[kind].rsplit(".", 1)
    return getattr(import_module(f"glmm_matching.ros.{module}"), name)
