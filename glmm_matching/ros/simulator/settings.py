"""The simulator's parameters, and a scenario as a simulator runs it."""

from dataclasses import dataclass, replace

from glmm_matching.follower.advice import fitted
from glmm_matching.model.scenario import RobotSpec, Scenario, Wiring
from glmm_matching.ros.common.parameters import parameter
from glmm_matching.ros.common.settings import (
    DEFAULT_RADIUS,
    PLACE,
    POSITIVE,
    FleetSettings,
    Names,
    Numbers,
    fleet_values,
)


@dataclass(frozen=True)
class SimulatorSettings(FleetSettings):
    """The parameters of the simulator node."""

    namespaces: Names = parameter((), "The robots' namespaces.")
    starts: Numbers = parameter((), "x, y, z and heading of each, in one list.", PLACE)
    publish_clock: bool = parameter(False, "Publish /clock, for nodes on simulated time.")
    map: str = parameter("", "A Nav2 map file, whose walls stop the robots.")
    radius: float = parameter(DEFAULT_RADIUS, "The robots' radius, in metres.", POSITIVE)


def simulator_settings(scenario: Scenario, publish_clock: bool) -> SimulatorSettings:
    placed = [robot for robot in scenario.robots if robot.position]
    return SimulatorSettings(
        **fleet_values(scenario),
        namespaces=tuple(robot.namespace for robot in placed),
        starts=tuple(n for robot in placed for n in (*(robot.position or ()), robot.heading)),
        publish_clock=publish_clock,
        map=scenario.map,
        radius=scenario.drive.radius or DEFAULT_RADIUS,
    )


def simulated(scenario: Scenario, stretch: bool) -> Scenario:
    """Wire the robots for a simulator. To `stretch` is to fit size and speed to the layout."""
    robots = tuple(replace(r, wiring=_wired(r)) for r in scenario.robots)
    return replace(scenario, robots=robots, drive=fitted(scenario) if stretch else scenario.drive)


def _wired(robot: RobotSpec) -> Wiring:
    """The planner's and the battery's topics stay, since the user may publish on them."""
    own = robot.wiring
    return Wiring(
        cost_topic=own.cost_topic, battery_topic=own.battery_topic, follower=bool(robot.position)
    )
