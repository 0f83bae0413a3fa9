"""The topics between an agent and its robot's goal publisher."""

import math
from collections.abc import Callable
from dataclasses import replace

from std_msgs.msg import String

from glmm_matching.agent.agent import Agent
from glmm_matching.errors import BadMessageError
from glmm_matching.goals.mux import BARRED
from glmm_matching.model.goal import Goal, Progress
from glmm_matching.network import codec
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode

_RENEWAL = 1.0
"""Seconds between copies of a goal, by which the goal publisher knows that a lease holds."""


class GoalLink:
    """Publishes an agent's goals, and passes on the progress that answers them."""

    def __init__(
        self, node: FleetNode, namespace: str, settings: AgentSettings, agent: Callable[[], Agent]
    ) -> None:
        self._node, self._settings, self._agent = node, settings, agent
        self._publisher = node.create_publisher(String, node.topics.goals(namespace), qos.LATCHED)
        progress = node.topics.progress(namespace)
        node.create_subscription(String, progress, self._on_progress, qos.LATCHED_BY_SEVERAL)
        self._goal: Goal | None = None
        self._sent_at = -math.inf

    def publish(self, now: float) -> None:
        """Nothing goes out until the fleet has spoken: a stop would halt a twin's robot too."""
        agent = self._agent()
        goal = BARRED if agent.is_twin else agent.executor.goal
        is_renewal = self._settings.lease and not 0 <= now - self._sent_at < _RENEWAL
        if goal and (goal is not self._goal or is_renewal):
            self._goal, self._sent_at = goal, now
            text = codec.encode(replace(goal, machine=self._settings.machine))
            self._publisher.publish(String(data=text))

    def _on_progress(self, message: String) -> None:
        agent = self._agent()
        try:
            agent.executor.on_progress(codec.decode(message.data, Progress), self._node.now())
        except BadMessageError as error:
            agent.edges.dropped[str(error)] += 1
