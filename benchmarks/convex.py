"""The library's defaults on public convex problems, in four variants, beside consensus ADMM."""

import argparse
import math
import time
from itertools import islice

import numpy as np

from benchmarks import convex_admm
from benchmarks.convex_problems import Case, cases
from benchmarks.tables import figure, heading, row, spread
from glmm_matching.glmm import Graph, Problem, solve

DELAY = 0.2
RING = Graph("ring", delays=DELAY)
VARIANTS = {"as published": (1, 0), "×10³": (1e3, 0), "×10⁻³": (1e-3, 0), "+10⁶": (1, 1e6)}
ACCURACY = 1e-5
ADMM_SECONDS = 200
PENALTIES = (1, 0.1, 10, 0.01, 100, 0.001, 1000)
_STAYS = 10
"""Rounds for which ADMM must stay accurate, so that a swing through the optimum does not count."""


def error(case: Case, problems: list[Problem], z: np.ndarray) -> float:
    """Return the objective's error, relative unless the optimum is 0, or the worst violation."""
    objective = sum(problem.f.values(z)[0] for problem in problems)
    unmet = np.concatenate([[*p.g.values(z), *np.abs(p.h.values(z))] for p in problems])
    return np.max(unmet, initial=abs(objective - case.optimum) / (abs(case.optimum) or 1))


def accurate_at(case: Case, times: np.ndarray, points: np.ndarray) -> float:
    """Return the time from which all points are accurate."""
    problems, since = case.problems(), math.inf
    for now, z in zip(times[::-1], points[::-1], strict=True):
        if not error(case, problems, z) <= ACCURACY:
            break
        since = now
    return since


def report(options: argparse.Namespace) -> None:
    heading("problem", "variables", *(f"{name}: s (CPU s)" for name in VARIANTS))
    runs = {name: [] for name in VARIANTS}
    for case in cases():
        cells = []
        for name, (scale, shift) in VARIANTS.items():
            began = time.process_time()
            found = solve(case.problems(scale, shift), RING)
            cpu = time.process_time() - began
            miss = error(case, case.problems(), (found.z - shift) / scale)
            runs[name].append((found.converged, miss, found.times[-1], cpu))
            mark = "" if miss <= ACCURACY else ", WRONG"
            outcome = f"{found.times[-1]:.0f}{mark}" if found.converged else found.status.name
            cells.append(f"{outcome} ({cpu:.1f})")
        row(case.name, case.start.size, *cells)
    heading("variant", "solved", "wrongly converged", "worst error", "seconds", "CPU s", "most CPU")
    for name, results in runs.items():
        converged, misses, seconds, cpu = map(np.array, zip(*results, strict=True))
        right = misses <= ACCURACY
        row(
            name,
            f"{sum(converged & right)} of {len(results)}",
            sum(converged & ~right),
            f"{misses[converged].max():.0e}",
            spread(np.where(converged, seconds, math.inf)),
            spread(cpu),
            figure(cpu.max()),
        )


def beside_admm(options: argparse.Namespace) -> None:
    """Compare the times to an accuracy that an outside judge sees, since ADMM has no own test."""
    heading("problem", "GLMM", "ADMM, best ρ", "that ρ", "ρ = 1", "ρ = 1, ×10³", "ρ = 1, ×10⁻³")
    table = []
    for case in cases():
        found = solve(case.problems(), RING, sample_period=DELAY)
        ours = accurate_at(case, found.times, found.trajectories.mean(axis=1))
        times: dict[float, float] = {}
        for rho in PENALTIES:
            times[rho] = admm_seconds(case, rho, min([ADMM_SECONDS, *times.values()]))
        best = min(times, key=times.get)
        # ADMM on variables scaled by s takes the very steps that it takes with ρ·s² on these.
        scaled = [admm_seconds(case, scale**2, ADMM_SECONDS) for scale in (1e3, 1e-3)]
        table.append([ours, times[best], times[1], *scaled])
        row(case.name, *map(figure, table[-1][:2]), best, *map(figure, table[-1][2:]))
    columns = np.array(table).T
    solved = [(column <= ADMM_SECONDS).sum() for column in columns]
    for label, cells in (
        (f"solved in {ADMM_SECONDS} s", solved),
        ("median (90th percentile)", [spread(column) for column in columns]),
        ("faster than GLMM", [(column < columns[0]).sum() for column in columns]),
    ):
        row(label, *cells[:2], "", *cells[2:])


def admm_seconds(case: Case, rho: float, limit: float) -> float:
    problems, streak = case.problems(), 0
    estimates = convex_admm.rounds(problems, RING.neighbours(len(problems)), rho)
    with np.errstate(all="ignore"):
        for number, z in enumerate(islice(estimates, round(limit / DELAY) + _STAYS), 1):
            if not np.isfinite(z).all():
                break
            streak = streak + 1 if error(case, problems, z) <= ACCURACY else 0
            if streak == _STAYS:
                return (number - _STAYS + 1) * DELAY
    return math.inf
