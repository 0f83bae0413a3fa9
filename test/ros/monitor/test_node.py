"""The monitor node's map and paths."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid, Path
from rig import Rig, pose_at
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from glmm_matching.maps.grid import OCCUPIED, Grid, load_map
from glmm_matching.model.event import Event, EventKind
from glmm_matching.model.status import Activity, Result, RobotStatus, State, Status
from glmm_matching.network import codec
from glmm_matching.ros.bringup.spec import NodeSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.monitor.markers import map_message
from glmm_matching.ros.monitor.settings import MonitorSettings, monitor_settings
from glmm_matching.scenario.load import load_scenario
from glmm_matching.share import share_path


def test_the_map_and_the_paths_are_shown_and_nav2s_map_is_left_alone(rig):
    scenario = load_scenario(share_path("config/office.yaml"))
    rig.start(NodeSpec("monitor", "glmm", monitor_settings(scenario)))
    maps, views = rig.record(OccupancyGrid, "/glmm/map"), rig.record(MarkerArray, "/glmm/markers")
    rig.repeat("/glmm/_poses", TransformStamped(child_frame_id="r2"))
    path = Path(poses=[PoseStamped(pose=pose_at(x, y)) for x, y in ((0, 0), (1, 0), (1, 2))])
    rig.publish("/glmm/paths/r2", path, qos.LATCHED)

    def drawn():
        return [(p.x, p.y) for m in views[-1].markers if m.ns == "paths" for p in m.points]

    rig.wait(lambda: maps and views and drawn() == [(0, 0), (1, 0), (1, 0), (1, 2)])
    assert any(marker.text.startswith("Starting") for marker in views[-1].markers)
    cells = np.reshape(maps[0].data, (maps[0].info.height, maps[0].info.width))
    assert np.array_equal(cells, load_map(scenario.map).cells)
    assert rig.probe.count_publishers("/map") == 0


def test_robots_join_and_retire_and_a_refusal_is_shown(rig):
    scenario = load_scenario(share_path("config/warehouse.yaml"))
    rig.start(NodeSpec("monitor", "glmm", monitor_settings(scenario)))
    views = rig.record(MarkerArray, "/glmm/markers")

    def shown(layer):
        return (
            [m for m in views[-1].markers if m.ns == layer and m.action == m.ADD] if views else []
        )

    def names():
        return {marker.text for marker in shown("names")} - {""}

    for name in ("cart", "guest", "stranger"):
        rig.repeat("/glmm/_poses", TransformStamped(child_frame_id=name))
    rig.wait(lambda: names() == {"cart"})
    robots = {
        name: RobotStatus(Activity.IDLE, namespace=namespace)
        for name, namespace in (("guest", "site/guest"), ("typo", "no such"))
    }
    status = Status(State.CERTIFIED, (), (), 1, (), Result(), {}, {}, robots=robots)
    foreign = replace(status, fleet="next_door", robots={"stranger": robots["guest"]})
    rig.repeat("/glmm/status", String(data=codec.encode(foreign)), qos.LATCHED)
    rig.repeat("/glmm/status", String(data=codec.encode(status)), qos.LATCHED)
    path = Path(poses=[PoseStamped(pose=pose_at(x, 0)) for x in (0, 1)])
    rig.publish("/glmm/paths/site/guest", path, qos.LATCHED)
    rig.wait(lambda: names() == {"guest"} and shown("paths")[0].points)

    refusal = Event(EventKind.REJECTED, None, None, "in a wall")
    rig.publish("/glmm/events", String(data=codec.encode_bare(refusal)))
    rig.wait(lambda: any("Refused: in a wall" in marker.text for marker in shown("trouble")))
    assert not any(marker.text == "stranger" for view in views for marker in view.markers)


def test_it_listens_to_the_fleet_only_while_it_is_watched(rig):
    rig.start(NodeSpec("monitor", "glmm", MonitorSettings()))
    status = rig.probe.create_publisher(String, "/glmm/status", qos.LATCHED)
    for _ in range(2):
        viewer = rig.probe.create_subscription(MarkerArray, "/glmm/markers", lambda _: None, 1)
        rig.wait(status.get_subscription_count)
        rig.probe.destroy_subscription(viewer)
        rig.wait(lambda: not status.get_subscription_count())


def test_the_map_is_sent_again_when_time_starts_afresh(domain, programs):
    scenario = load_scenario(share_path("config/office.yaml"))
    with Rig(programs, ["--ros-args", "-p", "use_sim_time:=true"]) as rig:
        monitor = rig.start(NodeSpec("monitor", "glmm", monitor_settings(scenario)))
        maps = rig.record(OccupancyGrid, "/glmm/map")
        clock = rig.probe.create_publisher(Clock, "/clock", qos.RELIABLE)

        def has_reached(seconds):
            clock.publish(Clock(clock=Time(sec=seconds)))
            return monitor.now() == seconds

        rig.wait(lambda: has_reached(9) and maps)
        rig.wait(lambda: has_reached(1) and len(maps) > 1)
        assert maps[1] == maps[0]


def test_a_large_map_is_sent_coarser_with_its_thinnest_wall():
    cells = np.zeros((10, 5000), np.int8)
    cells[:, 3001] = OCCUPIED
    message = map_message(Grid(cells, 0.05, (1, 2, np.pi)), "site")
    info = message.info
    assert (info.height, info.width, info.resolution) == (4, 1667, pytest.approx(0.15))
    assert (info.origin.position.y, info.origin.orientation.z) == (2, 1)
    assert np.flatnonzero(message.data[: info.width]).tolist() == [1000]
