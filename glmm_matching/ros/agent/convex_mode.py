"""An agent node's part in a user's own convex problem."""

import math
import runpy
import traceback

from std_msgs.msg import Bool, Float64MultiArray

from glmm_matching.agent.convex import ConvexAgent
from glmm_matching.errors import InputError
from glmm_matching.glmm import Gains, Problem, Status
from glmm_matching.glmm.solver.local_solver import TOLERANCE, LocalSolver
from glmm_matching.model.scenario import RobotSpec
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.ros.agent.settings import AgentSettings
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode, new_boot


def load_problem(path: str, robot: str) -> tuple[Problem, Gains | None, float]:
    """Run the user's file, which defines `problem(robot)` and maybe `GAINS` and `TOLERANCE`."""
    try:
        names = runpy.run_path(path)
        problem = names["problem"](robot) if "problem" in names else None
    except Exception as error:  # the user's code may raise anything
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        place = f"{path}:{lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error
    gains, tolerance = names.get("GAINS"), names.get("TOLERANCE", TOLERANCE)
    if not isinstance(problem, Problem):
        raise InputError(f"{path}: must define problem(robot), which returns a Problem")
    if not isinstance(gains, Gains | None):
        raise InputError(f"{path}: GAINS must be a Gains")
    if not (isinstance(tolerance, int | float) and 0 <= tolerance < math.inf):
        raise InputError(f"{path}: TOLERANCE must be a number from 0, got {tolerance!r}")
    return problem, gains, tolerance


class ConvexMode:
    """The part of an agent node that solves a user's convex problem and publishes its estimate."""

    def __init__(self, node: FleetNode, robot: RobotSpec, settings: AgentSettings) -> None:
        self._settings, self._name, self._logger = settings, robot.name, node.get_logger()
        self._problem, self._gains, self._tolerance = load_problem(settings.problem, robot.name)
        topic = robot.topic("estimate")
        self._estimates = node.create_publisher(Float64MultiArray, topic, qos.LATCHED)
        self._converged = node.create_publisher(Bool, robot.topic("converged"), qos.LATCHED)
        self.reset()

    def reset(self) -> None:
        neighbours = self._settings.neighbours
        self._solver = LocalSolver(
            self._name, neighbours, self._problem, self._gains, self._tolerance
        )
        self.edges = Edges(neighbours, new_boot())
        self._agent = ConvexAgent(self._solver, self.edges, self._settings.period)
        self._publish_status()

    def stop(self) -> None:
        """It has nothing to close."""

    def added_edges(self, now: float) -> dict[str, str]:
        """Its graph is fixed."""
        return {}

    @property
    def waiting(self) -> str:
        names = ", ".join(sorted(self._agent.mismatched))
        return names and f"the problem of {names} has another size, or only one of us has GAINS"

    def facts(self) -> dict[str, object]:
        status = self._solver.status
        state = status.name.lower().replace("_", " ") if status else "solving"
        return {"estimate": self._solver.x.round(6).tolist(), "state": state}

    def tick(self, now: float) -> dict[str, Wave]:
        waves = self._agent.tick(now)
        has_changed = self._solver.status is not self._published
        if has_changed or self._agent.is_working(now):
            self._estimates.publish(Float64MultiArray(data=self._solver.x.tolist()))
        if has_changed:
            self._publish_status()
        return waves

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self._agent.receive(neighbour, wave, now)

    def _publish_status(self) -> None:
        self._published = status = self._solver.status
        self._converged.publish(Bool(data=status is Status.CONVERGED))
        if status is Status.CONVERGED:
            self._logger.info(f"converged at z = {self._solver.x.tolist()}")
        elif status:
            self._logger.error(f"stopped at z = {self._solver.x.tolist()}: {status.value}")
