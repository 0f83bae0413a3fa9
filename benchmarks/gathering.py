"""Peers with no dynamics, whose robots send costs straight to an elected matcher.

The targets go out from the matcher, the costs come back, and the decision goes out. A lost message
is sent again a tick later, unasked, and no other time passes.
"""

from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.cases import Case, Run, cost_matrix, true_gap
from benchmarks.rounds import flood, links_of
from glmm_matching.arrays import Array


def whole_rows(case: Case) -> Run:
    return Run(_three_crossings(case), 0.0, known_costs=case.robots)


def cheapest_few(case: Case) -> Run:
    """Each robot shows its k cheapest costs. It is told the least k that certifies, for free."""
    costs = cost_matrix(case.scenario())
    ordered = np.sort(costs, axis=1)
    for shown in count(1):
        last = ordered[:, shown - 1, None]
        best = _least(np.where(costs <= last, costs, np.inf))
        if best < np.inf and best - _least(np.minimum(costs, last)) <= case.tolerance * best:
            break
    return Run(_three_crossings(case), true_gap(costs, best), known_costs=shown)


def _least(costs: Array) -> float:
    try:
        return float(costs[linear_sum_assignment(costs)].sum())
    except ValueError:  # the pairs that are shown hold no whole matching
        return np.inf


def _three_crossings(case: Case) -> float:
    scenario = case.scenario()
    links, matcher = links_of(scenario), scenario.robots[0].name
    there, back = (
        flood(links, matcher),
        flood({w[::-1]: link for w, link in links.items()}, matcher),
    )
    return max(there[name] + back[name] for name in there) + max(flood(links, matcher).values())
