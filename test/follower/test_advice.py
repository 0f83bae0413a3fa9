"""What is said of a scenario before it is driven, and the size that the simulator picks."""

import pytest
from floors import two_rooms, write_map

from glmm_matching.follower.advice import fitted, warnings
from glmm_matching.scenario.load import load_scenario


def scenario(robots, targets, facts=None, **keys):
    return load_scenario(
        {
            "robots": [{"name": f"r{i}", "position": p} for i, p in enumerate(robots)],
            "targets": [
                {"name": f"t{i}", "position": p, **(facts or {})} for i, p in enumerate(targets)
            ],
            **keys,
        }
    )


@pytest.mark.parametrize(
    ("robots", "targets", "words"),
    [
        ([[0, 0], [1, 0]], [[0, 2], [0.3, 2]], "the goals t0 and t1 are too close together"),
        ([[0, 0], [0.3, 0]], [[0, 2]], "r0 and r1 overlap at the start"),
        ([[0, 0, 0]], [[0, 0, 1]], "the follower drives on the floor alone"),
    ],
)
def test_warnings(robots, targets, words):
    (warning,) = warnings(scenario(robots, targets, drive={"radius": 0.18}))
    assert words in warning


def test_goals_that_are_left_again_may_be_close():
    places = [[0, 0], [1, 0]], [[0, 2], [0.1, 2]]
    assert warnings(scenario(*places, {"dwell": 1}, drive={"radius": 0.18})) == []


def test_on_a_map_the_radius_is_that_of_the_costs(tmp_path):
    indoors = scenario([[1, 1]], [[3, 1], [1, 1.98]], map=str(write_map(tmp_path, two_rooms(1, 1))))
    assert fitted(indoors).radius == 0.18
    assert warnings(indoors) == ["the goal t1 is too close to a wall for robots of radius 0.18 m"]


@pytest.mark.parametrize("demand", [1, 3])
def test_one_far_target_does_not_make_robots_overlap(demand):
    row = [[0.9 * i, 0] for i in range(6)]
    wide = scenario(row, [[200, 0], [0, 3], [0.9, 3]], {"demand": demand})
    assert warnings(wide) == []
    assert 0.1 < fitted(wide).radius <= 0.3
