"""A robot's part in dispatching: it bids for targets, and carries out its assignments."""

from glmm_matching.agent.battery import BatteryGauge
from glmm_matching.agent.bidder import Bidder
from glmm_matching.agent.costs import Costs
from glmm_matching.agent.forecaster import Forecaster
from glmm_matching.model.pose import Point
from glmm_matching.model.scenario import Solver
from glmm_matching.network.edges import Edges
from glmm_matching.network.wave import Wave
from glmm_matching.protocol.dispatch import DispatchState
from glmm_matching.protocol.offer import Profile, WorkReport
from glmm_matching.targets.executor import Situation, TargetExecutor


class Worker:
    """Follows the dispatch state: solves each problem with the neighbours, and serves targets."""

    def __init__(self, name: str, costs: Costs, boot: int, solver: Solver, edges: Edges) -> None:
        spec, topic = costs.spec, costs.spec.wiring.battery_topic
        self.costs = costs
        self.executor = TargetExecutor(name, boot, spec.home)
        self.battery = BatteryGauge(name, topic and spec.topic(topic))
        self.forecaster = Forecaster(self.executor)
        self.bidder = Bidder(costs, self.forecaster, boot, solver.preset, edges)
        self.fault = ""
        """Set while the robot must not drive, with the reason."""
        self.is_in_contact = True
        """It follows a matcher that acts."""
        self.fallback: Point | None = None
        """Where to drive, once it has nothing left to do, in place of its home."""
        self._name = name
        self._state: DispatchState | None = None
        self._has_profile = False

    @property
    def news(self) -> object:
        """Differs whenever a new report is worth sending."""
        forecast, battery = self.forecaster.forecast, self.battery
        work = self.executor.feedback, forecast.firm, forecast.free_in is None
        power = battery.level, battery.must_charge, battery.warning, self._charging()
        return work, power, self._waiting(), self.fault, self.bidder.outdated, self.bidder.news

    @property
    def wants_pose(self) -> bool:
        """Say whether the next tick may work out a row. Once that is fixed, no pose changes it."""
        return self.bidder.wants_pose

    def report(self) -> WorkReport:
        return WorkReport(
            self.bidder.offer(),
            self.executor.feedback,
            self.forecaster.forecast,
            Profile(self.costs.spec.capabilities, self.battery.must_charge)
            if self._has_profile
            else None,
            self.battery.level,
            self._waiting(),
            self.fault or ("" if self.executor.home else self._charging()),
            self.bidder.outdated,
            self.battery.warning,
            self._charging() if self.executor.home else "",
        )

    def follow(
        self, state: DispatchState, committed: DispatchState | None, may_drive: bool, now: float
    ) -> None:
        """Take the newest state. This is called on each tick, and whenever it changes."""
        battery, costs = self.battery, self.costs
        if not self._has_profile and state.robots:
            # A robot that has restarted on its charger stays there until it is charged.
            self._has_profile = True
            if (profile := state.profiles.get(self._name)) and profile.must_charge:
                battery.resume_charging()
        battery.tick(now)
        if state.decision:
            may_drive = may_drive and not self.fault
            situation = Situation(
                may_drive, self.is_in_contact, battery.must_charge, costs.position, self.fallback
            )
            self.executor.follow(state.table, situation, now)
            if committed:
                self.executor.forget_settled(committed.table, state.table)
            looks_ahead = costs.can_look_ahead and not battery.must_charge
            self.forecaster.update(state.table, costs.position if looks_ahead else None, now)
        if state is not self._state:
            self._state = state
            self.bidder.follow(state, now)
        if costs.planner:
            costs.planner.tick(now)

    def step(self, period: float, hop: float, now: float) -> dict[str, Wave]:
        """Step the dynamics, and return the waves to send. On a busy channel `period` is longer."""
        return self.bidder.step(period, hop, now)

    def on_wave(self, neighbour: str, wave: Wave, now: float) -> None:
        self.bidder.on_wave(neighbour, wave, now)

    def _waiting(self) -> str:
        return self.bidder.refusal or self.costs.waiting

    def _charging(self) -> str:
        if self.battery.must_charge and not self.executor.has_begun:
            return f"{self._name} must charge to {self.battery.limits.charged:.0%}"
        return ""
