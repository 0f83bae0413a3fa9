"""An agent node's part in a user's own convex problem."""

import runpy
import traceback

from std_msgs.msg import Float64MultiArray

from glmm_matching.errors import InputError
from glmm_matching.glmm import Gains, Problem
from glmm_matching.glmm.agent import Agent
from glmm_matching.glmm.smooth import SmoothTerms
from glmm_matching.radio.links import Links
from glmm_matching.radio.wave import Wave
from glmm_matching.ros import qos
from glmm_matching.ros.node import FleetNode, new_boot
from glmm_matching.ros.settings.agent import AgentSettings
from glmm_matching.scenario.model import RobotSpec


def load_problem(path: str, robot: str) -> tuple[Problem, Gains]:
    """Run the user's file, which defines `problem(robot)` and maybe `GAINS`."""
    try:
        names = runpy.run_path(path)
        problem = names["problem"](robot) if "problem" in names else None
    except Exception as error:  # the user's code may raise anything
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        place = f"{path}:{lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
    gains = names.get("GAINS", Gains())
    if not isinstance(problem, Problem):
        raise InputError(f"{path}: must define problem(robot), which returns a Problem")
    if not isinstance(gains, Gains):
        raise InputError(f"{path}: GAINS must be a Gains")
    return problem, gains


class ProblemRole:
    waiting = ""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: AgentSettings) -> None:
        self._settings = settings
        self._problem, self._gains = load_problem(settings.problem, robot.name)
        topic = robot.topic("estimate")
        self._estimates = node.create_publisher(Float64MultiArray, topic, qos.LATCHED)
        self.reset()

    def reset(self) -> None:
        neighbours, gains = self._settings.neighbours, self._gains
        self.links = Links(neighbours, new_boot())
        self._terms = SmoothTerms(self._problem, gains)
        self._agent = Agent(self._problem.size, gains, [gains.a] * len(neighbours))
        self._agent.shift(self._problem.start)

    def facts(self) -> dict[str, object]:
        return {"estimate": self._agent.x.round(6).tolist()}

    def tick(self, now: float) -> dict[str, Wave]:
        ends = self.links.ends
        # Alone, an agent would run off to its own optimum, if it has one.
        if ends and not any(end.is_up(now) for end in ends.values()):
            return self.links.heartbeats(now)
        waves = self.links.step(self._agent, self._terms, self._settings.period, now, ends)
        self._estimates.publish(Float64MultiArray(data=self._agent.x.tolist()))
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self.links.receive(neighbour, wave, now, self._agent)
