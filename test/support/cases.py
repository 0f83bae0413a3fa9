"""Seeded scenarios, and the central reference that results are held against."""

import math
from collections import Counter

import numpy as np
from scipy.optimize import linear_sum_assignment

from glmm_matching.graph import TOPOLOGIES

PAPER_DELAY = [0.2, 0.3]
RIVALS = [[0, 0], [4, 1], [9, 0]], [[5, 2], [-9, 9], [20, 9]]
"""Robots and targets. All three robots are nearest to the first target."""


def places(letter, positions):
    return [{"name": f"{letter}{i}", "position": list(p)} for i, p in enumerate(positions, 1)]


def on_a_map(robots, targets, **sections):
    return {"robots": places("r", robots), "targets": places("t", targets), **sections}


def from_costs(costs, **sections):
    rows, columns = np.shape(costs)
    return {
        "robots": [{"name": f"r{i + 1}"} for i in range(rows)],
        "targets": [{"name": f"t{k + 1}"} for k in range(columns)],
        "costs": costs,
        **sections,
    }


def standard(seed, count=5, **network):
    robots, targets = np.random.default_rng(seed).uniform(0, 100, (2, count, 2)).tolist()
    network = {"topology": "ring", "delay": PAPER_DELAY, "seed": seed} | network
    return on_a_map(robots, targets, network=network)


def random_network(rng):
    topology, seed = rng.choice(TOPOLOGIES), rng.integers(10**6)
    link = "edges" if seed % 2 else "direct"
    return {"topology": topology, "delay": PAPER_DELAY, "seed": seed, "matcher_link": link}


def random_layout(rng, robots, targets):
    """Return positions that are scattered, or tied: on a grid, on a line, or in one depot."""
    points = rng.uniform(0, 1, (robots + targets, rng.choice([2, 3])))
    match rng.choice(["scattered", "grid", "line", "depot"]):
        case "grid":
            points = np.round(3 * points) / 3
        case "line":
            points[:, 1:] = 0
            points[robots:, 0] += 1
        case "depot":
            points[:robots] = points[0]
    points *= 10 ** rng.uniform(-3, 6)
    return points[:robots].tolist(), points[robots:].tolist()


def random_costs(rng, robots, targets):
    shape = robots, targets
    match rng.choice(["signed", "few values", "uneven", "offset", "big M", "product"]):
        case "signed":
            return rng.normal(size=shape)
        case "few values":
            return rng.integers(-1, 2, shape).astype(float)
        case "uneven":
            return 10 ** rng.uniform(-3, 6, shape)
        case "offset":
            return rng.uniform(0, 1, shape) + 1e4 * rng.normal(size=targets)
        case "big M":
            return np.where(rng.random(shape) < 0.5, 1e9, rng.uniform(0, 10, shape))
    return np.outer(rng.uniform(1, 10, robots), rng.uniform(1, 10, targets))


def restrict(rng, scenario):
    """Add demands and forbidden pairs, and give some robots a range."""
    robots, targets = scenario["robots"], scenario["targets"]
    for target in targets:
        target["demand"] = rng.choice([1, 1, 1, 2, 3])
    share = rng.choice([0, 0.2, 0.5, 0.8])
    pairs = [[robot["name"], target["name"]] for robot in robots for target in targets]
    scenario["forbidden"] = [pair for pair in pairs if rng.random() < share]
    for robot in robots:
        if targets and "position" in robot and rng.random() < 0.3:
            robot["range"] = math.dist(robot["position"], rng.choice(targets)["position"])
    return scenario


def cost_of(robot, position, target):
    cost = robot.costs[target.name] if robot.costs else math.dist(position, target.position)
    is_able = robot.name in (target.robots or [robot.name]) and {*target.requires} <= {
        *robot.capabilities
    }
    return math.inf if not is_able or target.name in robot.forbidden or cost > robot.range else cost


def optimum(costs, demands, urgent=()):
    """Return the most places that can be filled, and their least cost with the urgent served."""
    targets = np.repeat(np.arange(len(demands)), np.array(demands, dtype=int))
    costs = costs[:, targets]
    is_open = np.isfinite(costs)
    most = int(is_open[linear_sum_assignment(is_open, maximize=True)].sum())
    # Made square with columns for idling, and rows for leaving a place empty.
    idle = len(costs) - most
    empty = np.append(np.where(np.isin(targets, urgent), np.inf, 0), np.full(idle, np.inf))
    padded = np.vstack([np.pad(costs, [(0, 0), (0, idle)]), *[empty] * (len(targets) - most)])
    return most, math.fsum(padded[linear_sum_assignment(padded)])


def check(result, robots, targets, positions=None):
    """Assert that the result is a largest matching of these, within the gap that it reports."""
    positions = positions or {robot.name: robot.position for robot in robots}
    costs = np.array([[cost_of(r, positions[r.name], t) for t in targets] for r in robots])
    most, least = optimum(costs, [target.demand for target in targets])
    index = {target.name: k for k, target in enumerate(targets)}
    chosen = [result.assignment[robot.name] for robot in robots]
    paid = math.fsum(row[index[name]] for row, name in zip(costs, chosen, strict=True) if name)
    filled = Counter(name for name in result.assignment.values() if name)

    assert all(filled[target.name] <= target.demand for target in targets)
    assert filled.total() == most
    assert result.unserved == tuple(t.name for t in targets if filled[t.name] < t.demand)
    assert result.cost == paid
    assert paid - least <= result.gap
