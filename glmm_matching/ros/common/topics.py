"""The names of the fleet's own topics. Robots appear in them by their namespaces."""

from dataclasses import dataclass

from glmm_matching.model.scenario import DEFAULT_PREFIX

OWN_MATCHER = "_matcher"
"""The matcher on the robot at a link's other end. No robot's namespace starts like this."""
_STATION = "_station"


@dataclass(frozen=True)
class Topics:
    """The names of one fleet's topics."""

    prefix: str

    def of(self, name: str) -> str:
        return f"/{self.prefix.strip('/')}/{name}"

    def waves(self, sender: str, receiver: str, delayed: bool = False) -> str:
        return self.of(f"waves/{sender}/{receiver}" + ("/delayed" if delayed else ""))

    def packets(self, sender: str, receiver: str, delayed: bool = False) -> str:
        """An end that is empty is the station."""
        way = f"{sender or _STATION}/{receiver or _STATION}"
        return self.of(f"_packets/{way}" + ("/delayed" if delayed else ""))

    @property
    def hello(self) -> str:
        """From each robot's agent to all the others."""
        return self.of("_hello")

    def relayed_hello(self, receiver: str) -> str:
        return self.of(f"_hello/{receiver}/delayed")

    @property
    def publishers(self) -> str:
        """From the matcher that publishes the public topics to all the others."""
        return self.of("_publishers")

    @property
    def poses(self) -> str:
        """From each robot's goal publisher to whoever watches."""
        return self.of("_poses")

    def goals(self, robot: str) -> str:
        """From a robot's agent to its goal publisher and its follower."""
        return self.of(f"_goals/{robot}")

    def progress(self, robot: str) -> str:
        """From its goal publisher to its agent."""
        return self.of(f"_progress/{robot}")

    @property
    def clicked_point(self) -> str:
        """RViz's default belongs to the default fleet, or one click would move two."""
        return "/clicked_point" if self.prefix == DEFAULT_PREFIX else self.of("clicked_point")
