"""What is kept of a run, to draw it afterwards."""

import math
from collections import defaultdict
from dataclasses import dataclass

from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Status


@dataclass(frozen=True)
class Frame:
    """The status and the poses at one moment of an animation."""

    time: float
    status: Status
    poses: dict[str, Pose]


class History:
    """The gap and z over the time of one decision."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.gaps: list[float] = []
        self.share_times: list[float] = []
        self.shares: dict[tuple[str, str], dict[float, float]] = defaultdict(dict)
        """z by robot and target, at the times when it was not close to zero."""

    def record(self, status: Status) -> None:
        best = status.best
        if best.time <= (self.times[-1] if self.times else 0):
            return
        self.times.append(best.time)
        self.gaps.append(math.nan if best.gap is None else best.gap)
        if any(status.shares.values()):
            self.share_times.append(best.time)
        for robot, row in status.shares.items():
            for target, share in row.items():
                self.shares[robot, target][best.time] = share
