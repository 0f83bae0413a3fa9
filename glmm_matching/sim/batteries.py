"""Simulated batteries, which drain at one rate and charge at a robot's home."""

from glmm_matching.sim.fleet import SimulatedFleet

_PERIOD = 1.0


class Batteries:
    """Gives each simulated robot that has a battery topic its readings. All start full."""

    def __init__(self, fleet: SimulatedFleet) -> None:
        self._fleet = fleet
        self._robots = [robot for robot in fleet.scenario.robots if robot.wiring.battery_topic]
        self.charges = {robot.name: [1.0] for robot in self._robots}
        """Each robot's charge at each second."""
        if self._robots:
            fleet.schedule(_PERIOD, self._tick)

    def _tick(self) -> None:
        fleet, battery = self._fleet, self._fleet.scenario.battery
        for robot in self._robots:
            if (agent := fleet.robots.get(robot.name)) is None:
                continue
            gauge, charges = agent.worker.battery, self.charges[robot.name]
            if robot.home:
                is_charging = fleet.positions[robot.name] == robot.home.position
            else:  # it is charged where it stands
                is_charging = gauge.must_charge and agent.executor.job is None
            rate = 1 / battery.recharge if is_charging else -1 / battery.runtime
            charges.append(min(max(charges[-1] + rate * _PERIOD, 0.0), 1.0))
            gauge.limits = battery
            gauge.read(charges[-1], fleet.clock(robot.name))
        fleet.schedule(_PERIOD, self._tick)
