"""The names of the fleet's own topics. Robots appear in them by their namespaces."""

from dataclasses import dataclass

from glmm_matching.scenario.model import DEFAULT_PREFIX


@dataclass(frozen=True)
class Topics:
    prefix: str

    def of(self, name: str) -> str:
        return f"/{self.prefix.strip('/')}/{name}"

    def waves(self, sender: str, receiver: str, delayed: bool = False) -> str:
        return self.of(f"waves/{sender}/{receiver}" + ("/delayed" if delayed else ""))

    def reports(self, robot: str, delayed: bool = False) -> str:
        return self.of(f"reports/{robot}" + ("/delayed" if delayed else ""))

    def orders(self, robot: str, delayed: bool = False) -> str:
        """All robots share one topic, but each link has its own delay."""
        return self.of(f"orders/{robot}/delayed" if delayed else "orders")

    def errands(self, robot: str) -> str:
        """From a robot's agent to its goal publisher and its follower."""
        return self.of(f"errands/{robot}")

    def progress(self, robot: str) -> str:
        """From its goal publisher to its agent."""
        return self.of(f"progress/{robot}")

    def driving(self, robot: str) -> str:
        """From its follower to its goal publisher."""
        return self.of(f"driving/{robot}")

    def overruled(self, robot: str) -> str:
        """From its goal publisher to its follower: go by goal_pose, for the agent is lost."""
        return self.of(f"overruled/{robot}")

    @property
    def clicked_point(self) -> str:
        """RViz's default belongs to the default fleet, or one click would move two."""
        return "/clicked_point" if self.prefix == DEFAULT_PREFIX else self.of("clicked_point")
