"""The acting matcher's work on the targets."""

from collections.abc import Callable

from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.scheduler import Scheduler
from glmm_matching.matcher.status import robot_statuses
from glmm_matching.patches import difference
from glmm_matching.protocol.dispatch import DispatchDelta, DispatchHealth, DispatchState
from glmm_matching.protocol.state import Version
from glmm_matching.targets.lifecycle import TargetLifecycle


class Dispatcher:
    """Turns the robots' reports into changes of the dispatch state, while its matcher acts."""

    def __init__(
        self,
        config: MatcherConfig,
        state: DispatchState,
        new_number: Callable[[], int],
        begun_at: float,
        now: float,
    ) -> None:
        self.lifecycle = TargetLifecycle(state.table, new_number)
        """Edits are made on this, and reach the state with the next step."""
        self.scheduler = Scheduler(config, self.lifecycle, new_number, begun_at, now)

    def step(
        self,
        state: DispatchState,
        version: Version,
        membership: Membership,
        published: int,
        now: float,
    ) -> DispatchDelta | None:
        """Return the next change, if there is one. `published` events need not be kept."""
        lifecycle, scheduler, present = self.lifecycle, self.scheduler, membership.present
        lifecycle.on_feedback({name: report.work.feedback for name, report in present.items()}, now)
        for name, reason in membership.unavailable.items():
            # One that only waits for its costs drives on, until the others decide without it.
            if name in membership.resting or present[name].work.unavailable:
                lifecycle.release(name, reason)
        lifecycle.review(lambda target: scheduler.able(target, membership), now)
        step = scheduler.step(state, version, membership, now)
        health = self._health(state.health, membership)
        delta = DispatchDelta(
            lifecycle.flush(published),
            None if health == state.health else health,
            difference(state.robots, robot_statuses(membership, lifecycle.table)),
            step.certificate,
            step.closes,
            step.formulation,
            {} if step.formulation or step.closes else difference(state.asks, step.asks),
        )
        return None if delta == DispatchDelta() else delta

    def _health(self, last: DispatchHealth, membership: Membership) -> DispatchHealth:
        scheduler, refusal = self.scheduler, self.scheduler.refusal(membership)
        closed = last.closed_to_all if scheduler.closed_to_all is None else scheduler.closed_to_all
        return DispatchHealth(
            scheduler.state,
            (refusal,) if refusal else (),
            tuple(name for name in closed if name in self.lifecycle.records),
        )
