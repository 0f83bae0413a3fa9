"""The plan, as the world is told it."""

import math
from collections import Counter
from collections.abc import Sequence

from glmm_matching.errands.book import Job
from glmm_matching.matching.matcher.charter import Charter
from glmm_matching.matching.matcher.search import Search
from glmm_matching.matching.plan import IDLE, NO_VERSION, Choices, Decision, Plan, Task
from glmm_matching.matching.result import Result, State, Status


def decided(decision: Decision, robots: Sequence[str]) -> Result:
    verdict = decision.verdict
    return _result(
        decision.task, robots, verdict.choices, verdict.cost, verdict.gap, verdict.time, True
    )


def so_far(search: Search, robots: Sequence[str], time: float) -> Result:
    choices = search.choices if search.gap < math.inf else None
    return _result(search.task, robots, choices, search.cost, search.gap, round(time, 3), False)


def shares(search: Search) -> dict[str, dict[str, float]]:
    targets = search.task.targets
    return {
        robot: {targets[k].name: share for k, share in offer.shares}
        for robot, offer in search.offers.items()
    }


def status_of(plan: Plan, charter: Charter, matcher: str | None) -> Status:
    book, outlook, decision = plan.book, plan.outlook, plan.decision
    is_standing = not plan.is_open and outlook.state in (State.CERTIFIED, State.SPLIT)
    holders = Counter(duty.target for duty in book.duties.values())
    endings = [ending for ending in book.endings if ending.target.name not in book.jobs]
    return Status(
        state=outlook.state,
        awaited=outlook.awaited,
        cut_off=outlook.cut_off,
        epoch=plan.task.terms.epoch if plan.task else 0,
        targets=charter.targets if plan.version == NO_VERSION else book.targets,
        best=decided(decision, charter.robots) if decision and is_standing else Result(),
        shares={},
        links=plan.links,
        matcher=matcher,
        robots=plan.robots,
        waiting={
            name: _why_it_waits(job, plan, charter)
            for name, job in book.jobs.items()
            if holders[name] < job.target.demand
        },
        done={ending.target.name: ending.robots for ending in endings if ending.robots},
        failed={ending.target.name: ending.reason for ending in endings if not ending.robots},
        done_count=book.counts.done,
        failed_count=book.counts.failed,
    )


def _why_it_waits(job: Job, plan: Plan, charter: Charter) -> str:
    if job.target.name in plan.outlook.closed_to_all:
        if charter.map:
            return "no robot has a way to it, or may take it"
        return "it is closed to every robot"
    if job.banned:
        return "; ".join(f"{robot} failed at it: {job.failures.get(robot)}" for robot in job.banned)
    if plan.outlook.state is not State.CERTIFIED:
        return "the fleet has yet to decide"
    return "no robot that may take it is free"


def _result(
    task: Task,
    robots: Sequence[str],
    choices: Choices | None,
    cost: float,
    gap: float,
    time: float,
    certified: bool,
) -> Result:
    terms, targets = task.terms, task.targets
    absent = tuple(name for name in robots if name not in terms.members)
    if choices is None:
        return Result(unserved=tuple(t.name for t in targets), time=time, absent=absent)
    pairs = zip(terms.members, choices, strict=True)
    chosen = {name: targets[k] for name, k in pairs if k != IDLE}
    filled = Counter(target.name for target in chosen.values())
    return Result(
        assignment={name: chosen[name].name if name in chosen else None for name in robots},
        unserved=tuple(t.name for t in targets if filled[t.name] < t.demand),
        cost=cost,
        gap=gap,
        certified=certified,
        time=time,
        goals={name: target.position for name, target in chosen.items() if target.position},
        absent=absent,
        target_positions={t.name: t.position for t in targets if t.position},
        urgent=tuple(targets[k].name for k in sorted({*terms.urgent, *terms.pins.values()})),
    )
