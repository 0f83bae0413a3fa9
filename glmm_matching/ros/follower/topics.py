"""The names of the follower's topics. Robots appear in them by their namespaces."""

from dataclasses import dataclass

from glmm_matching.ros.common.topics import Topics

CHANNELS = 12
"""Topics for the packets to single followers."""


@dataclass(frozen=True)
class FollowerTopics:
    """The topics that one robot's follower has within a fleet."""

    fleet: Topics
    robot: str

    @property
    def goals(self) -> str:
        """From the goal publisher: the goal that it has chosen."""
        return self.fleet.of(f"_follower_goals/{self.robot}")

    @property
    def progress(self) -> str:
        """To the goal publisher."""
        return self.fleet.of(f"_follower_progress/{self.robot}")

    @property
    def path(self) -> str:
        return self.fleet.of(f"paths/{self.robot}")

    @property
    def notices(self) -> str:
        """The pattern that all channels fit."""
        return self.fleet.of("_notices/*")

    def channel(self, number: int | None) -> str:
        """Every follower listens to the channel None."""
        return self.fleet.of("_notices/all" if number is None else f"_notices/channel{number}")
