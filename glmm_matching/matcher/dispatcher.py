"""The acting matcher's work on the targets."""

from collections.abc import Callable

from glmm_matching.consensus import Version
from glmm_matching.matcher.config import MatcherConfig
from glmm_matching.matcher.membership import Membership
from glmm_matching.matcher.scheduler import Scheduler
from glmm_matching.matcher.status import robot_statuses
from glmm_matching.patches import difference
from glmm_matching.protocol.dispatch import DispatchDelta, DispatchHealth, DispatchState
from glmm_matching.protocol.offer import Profile
from glmm_matching.targets.feedback_handler import FeedbackHandler
from glmm_matching.targets.lifecycle import TargetLifecycle

_NOTHING = DispatchDelta()
_MOST_CLOSED = 100
"""So many of the targets that no robot can take are named in the state."""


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
        self.scheduler = Scheduler(config, self.lifecycle, begun_at, now)
        self._feedback = FeedbackHandler(self.lifecycle, config.radius)

    def step(
        self,
        state: DispatchState,
        version: Version,
        membership: Membership,
        published: int,
        now: float,
    ) -> DispatchDelta | None:
        """Return the next change, if there is one. `published` events need not be kept."""
        lifecycle, scheduler, abilities = self.lifecycle, self.scheduler, self.scheduler.abilities
        abilities.profiles = profiles = _profiles(state, membership)
        lifecycle.tick(now)
        feedbacks = {name: report.work.feedback for name, report in membership.present.items()}
        self._feedback.take(feedbacks, now)
        self._release_the_unable(membership)
        self._feedback.review(lambda record: abilities.able(record, membership.members), now)
        scheduler.handover.tick(state, version, membership, now)
        update = scheduler.step(state, membership, now)
        self._feedback.mark_blocked(feedbacks)
        health = self._health(state.health, membership, bool(update.certificate))
        delta = DispatchDelta(
            lifecycle.flush(published),
            None if health == state.health else health,
            difference(state.robots, robot_statuses(membership, lifecycle.table)),
            update.certificate,
            update.closes,
            update.formulation,
            {} if update.formulation or update.closes else difference(state.asks, update.asks),
            difference(state.profiles, profiles),
        )
        return None if delta == _NOTHING else delta

    def _release_the_unable(self, membership: Membership) -> None:
        lifecycle, present = self.lifecycle, membership.present
        for robot in list(lifecycle.assignments):
            plan, work = lifecycle.plan(robot), present[robot].work if robot in present else None
            if plan and robot not in membership.robots:
                lifecycle.release(robot, f"{robot} is retired")
                if plan[0].stop:
                    lifecycle.end(plan[0].target, (), f"the load is on {robot}, which is retired")
            # One that only waits for its costs drives on, until the others decide without it.
            elif (
                work
                and robot in membership.unavailable
                and (work.unavailable or robot in membership.resting)
            ):
                lifecycle.release(robot, membership.unavailable[robot])
            elif work and work.charging:
                lifecycle.release(robot, work.charging)
            elif plan[1:] and not (work and work.forecast.firm):
                lifecycle.set_plan(robot, plan[:1])  # it is late, stuck or gone
                lifecycle.revise()

    def _health(self, last: DispatchHealth, membership: Membership, is_new: bool) -> DispatchHealth:
        records, abilities = self.lifecycle.records, self.scheduler.abilities
        closed = {name: others for name, others in last.closed_to_all.items() if name in records}
        if is_new:
            asked = (records[name] for name in abilities.restricted if name in records)
            names = [r.target.name for r in asked if not abilities.able(r, membership.members)]
            closed = {
                n: (*abilities.able(records[n], membership.robots),) for n in names[:_MOST_CLOSED]
            }
        refusal = self.scheduler.refusal(membership)
        warnings = tuple(r.work.warning for r in membership.present.values() if r.work.warning)
        return DispatchHealth(self.scheduler.state, (refusal,) if refusal else (), closed, warnings)


def _profiles(state: DispatchState, membership: Membership) -> dict[str, Profile]:
    told = {name: r.work.profile for name, r in membership.present.items() if r.work.profile}
    return {name: p for name, p in (state.profiles | told).items() if name in membership.robots}
