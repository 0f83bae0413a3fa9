"""The kinds of node, by name. Each is imported only when it is wanted."""

from importlib import import_module
from typing import Any

NODE_CLASSES = {
    "agent": "robot.agent.AgentNode",
    "relay": "robot.relay.RelayNode",
    "matcher": "robot.matcher.MatcherNode",
    "goal_publisher": "robot.goal_publisher.GoalPublisherNode",
    "follower": "robot.follower.FollowerNode",
    "simulator": "simulation.simulator.SimulatorNode",
    "pads": "simulation.pads.PadsNode",
    "monitor": "station.monitor.MonitorNode",
}


def node_class(kind: str) -> Any:
    module, name = NODE_CLASSES[kind].rsplit(".", 1)
    return getattr(import_module(f"glmm_matching.ros.{module}"), name)
