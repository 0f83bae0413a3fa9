"""Random targets and robots with all the optional keys, for the fault schedules."""

from glmm_matching.model.target import Stop, Target

CAPABILITIES = "lift", "tow"


def random_target(rng, name, point, robots, may_repeat=False):
    """Draw a target that can be finished. `point()` draws a position, and `robots` are names.

    With `work`, whatever drives the robots must answer `executor.call`. A fleet is never at rest
    for long while it has a target that repeats.
    """

    def sometimes(value, otherwise, chance=0.25):
        return value if rng.random() < chance else otherwise

    def stop():
        return Stop(point(), dwell=sometimes(2.0, 0.0), work=sometimes("unload", ""))

    demand = sometimes(2, 1, 0.15)
    return Target(
        name,
        point(),
        demand=demand,
        dwell=sometimes(2.0, 0.0, 0.5),
        work=sometimes("load", ""),
        then=sometimes(tuple(stop() for _ in range(rng.integers(1, 3))), (), 0.5 * (demand == 1)),
        requires=sometimes((str(rng.choice(CAPABILITIES)),), ()),
        robots=sometimes(tuple(robot for robot in robots if rng.random() < 0.6), (), 0.15),
        priority=sometimes(int(rng.integers(-1, 3)), 0, 0.4),
        after=sometimes(float(rng.integers(1, 15)), 0.0),
        repeat=sometimes(30.0, None, 0.15 * may_repeat),
    )


def random_robot_keys(rng, point):
    """Draw a robot's capabilities and home, as keys of its entry in a scenario."""
    keys = {"capabilities": [name for name in CAPABILITIES if rng.random() < 0.6]}
    return keys | {"home": list(point())} if rng.random() < 0.3 else keys
