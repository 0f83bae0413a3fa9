"""The actions node, on a station."""

from importlib import import_module
from typing import Any

from glmm_matching.ros.actions.settings import ActionsSettings
from glmm_matching.ros.common.node import FleetNode


class ActionsNode(FleetNode):
    """Lets a Nav2 client use the whole fleet as it would one robot."""

    def __init__(self, **options: Any) -> None:
        super().__init__("actions", **options)
        settings = self.declare(ActionsSettings)
        self._servers = None
        try:
            import_module("nav2_msgs.action")
        except ImportError:
            self.get_logger().info(
                f"{self.topics.of('navigate_to_pose')} and follow_waypoints are off: "
                "they need the package nav2_msgs"
            )
            return
        from glmm_matching.ros.actions.server import ActionServers

        self._servers = ActionServers(self, settings)

    def stop(self) -> None:
        if self._servers:
            self._servers.close()
