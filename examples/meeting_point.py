"""Four robots agree where to meet. None tells another where it is, or how far it can go.

In virtual time:  python examples/meeting_point.py
On ROS 2:         ros2 launch glmm_matching problem.launch.py
"""

import numpy as np

from glmm_matching.glmm import Graph, Problem, Quadratic, solve

# Each robot's position, its range, and the box that it must keep in: lower and upper corner.
ROBOTS = {
    "r1": ((0, 0), 4.5, ((-1, -1), (9, 9))),
    "r2": ((8, 1), 7.0, ((0, 0), (9, 5))),
    "r3": ((7, 7), 8.0, ((3.6, 0), (9, 9))),
    "r4": ((1, 6), 6.0, ((0, 0), (6, 8))),
}


def problem(robot: str) -> Problem:
    """Return one robot's private part: its squared way to the meeting point z, and its limits."""
    position, reach, (lower, upper) = (np.array(item, dtype=float) for item in ROBOTS[robot])
    return Problem(
        size=2,
        objective=Quadratic(np.eye(2), -position),
        inequalities=[lambda z: (z - position) @ (z - position) - reach**2],
        bounds=np.column_stack([lower, upper]),
        start=position,
    )


if __name__ == "__main__":
    ring = Graph("ring", delays=0.25)
    solution = solve([problem(robot) for robot in ROBOTS], ring)
    print(
        f"meet at {solution.z.round(4)} after {solution.times[-1]:.0f} s: {solution.status.value}"
    )
