"""The watchdog, on DDS."""

import pytest

from glmm_matching.ros.bringup.spec import NodeSpec
from glmm_matching.ros.watchdog.settings import WatchdogSettings

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import Twist, Vector3

from glmm_matching.ros.common import qos


def test_a_robot_is_stopped_once_when_its_commands_cease_and_no_other_is(rig):
    settings = WatchdogSettings(namespaces=("site/a", "b", "parked"), timeout=1.0)
    rig.start(NodeSpec("watchdog", "glmm", settings))
    turns = {
        name: rig.record(Twist, f"/{name}/cmd_vel", qos.RELIABLE, lambda twist: twist.angular.z)
        for name in settings.namespaces
    }
    timers = [rig.repeat(f"/{n}/cmd_vel", Twist(angular=Vector3(z=1.0))) for n in ("site/a", "b")]
    rig.wait_for_more(turns["site/a"], 5)
    timers[0].cancel()
    rig.wait(lambda: turns["site/a"][-1] == 0)
    rig.wait_for_more(turns["b"], 25)
    assert turns["site/a"].count(0) == 1
    assert 0 not in turns["b"]
    assert turns["parked"] == []
