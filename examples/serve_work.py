"""Serve `work: load` and `work: unload` on one robot, which carries one load at a time.

On the robot r1:  python examples/serve_work.py --ros-args -r __ns:=/r1
"""

import contextlib
import json
from collections.abc import Callable
from functools import partial

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from std_srvs.srv import Trigger


class Lift(Node):
    """Stands for a robot's own driver. Its answers decide between done and failed."""

    def __init__(self) -> None:
        super().__init__("lift")
        self.stop, self.carried, self.last_worked = {}, None, None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(String, "target", self.on_target, latched)
        self.create_service(Trigger, "work/load", partial(self.serve, self.load))
        self.create_service(Trigger, "work/unload", partial(self.serve, self.unload))

    def on_target(self, message: String) -> None:
        self.stop = json.loads(message.data)

    def serve(
        self, work: Callable[[], str], request: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        # After a restart the fleet may call again for the same stop, which then has the same id.
        stop = self.stop.get("id")
        trouble = "" if stop and stop == self.last_worked else work()
        self.last_worked = None if trouble else stop
        return Trigger.Response(success=not trouble, message=trouble)

    def load(self) -> str:
        if self.carried:
            return f"it still carries {self.carried}"
        self.carried = self.stop.get("target") or "a load"  # raise the lift here
        self.get_logger().info(f"loaded {self.carried}")
        return ""

    def unload(self) -> str:
        if not self.carried:
            return "it carries nothing"
        self.get_logger().info(f"unloaded {self.carried}")
        self.carried = None  # lower the lift here
        return ""


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Lift())
