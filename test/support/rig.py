"""A test's place on the ROS graph: it hosts nodes, listens, publishes and waits."""

import json
import math
import signal
import time

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Pose, PoseArray, PoseStamped
from programs import PATIENCE
from scipy.optimize import linear_sum_assignment
from std_msgs.msg import Header, String

from glmm_matching.ros.bringup.host import Host
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode

_SELDOM_NEEDED = ("follower", "monitor", "actions")


class Rig(Host):
    """A host with a node of the test's own, the probe."""

    def __init__(self, programs, arguments=()):
        super().__init__(arguments)
        self.programs = programs
        self.probe = self.add(lambda **options: FleetNode("probe", **options))

    def host(self, specs, without=_SELDOM_NEEDED):
        return [self.start(spec) for spec in specs if spec.executable not in without]

    def spawn(self, specs, without=_SELDOM_NEEDED):
        """Start each as a process, and return them by namespace and executable."""
        wanted = [spec for spec in specs if spec.executable not in without]
        return {(spec.namespace, spec.executable): self.programs.spec(spec) for spec in wanted}

    def record(self, kind, topic, profile=qos.LATCHED, convert=lambda message: message):
        heard = []
        self.probe.create_subscription(kind, topic, lambda m: heard.append(convert(m)), profile)
        return heard

    def record_json(self, topic):
        return self.record(String, topic, convert=lambda message: json.loads(message.data))

    def record_goals(self, scenario):
        return {
            robot.name: self.record(PoseStamped, robot.topic("goal_pose"), convert=position_of)
            for robot in scenario.robots
        }

    def record_diagnostics(self):
        """Return the newest of each name, with its summary under 'message'."""
        newest = {}

        def note(array):
            for status in array.status:
                facts = {value.key: value.value for value in status.values}
                newest[status.name] = facts | {"message": status.message}

        self.probe.create_subscription(DiagnosticArray, "/diagnostics", note, qos.RELIABLE)
        return newest

    def publish(self, topic, message, profile=qos.RELIABLE):
        """Publish once, to a subscriber that is waited for."""
        publisher = self.probe.create_publisher(type(message), topic, profile)
        self.wait(publisher.get_subscription_count)
        publisher.publish(message)
        return publisher

    def repeat(self, topic, message, profile=qos.RELIABLE):
        """Publish again and again, until the timer that is returned is cancelled."""
        publisher = self.probe.create_publisher(type(message), topic, profile)
        return self.probe.create_timer(0.05, lambda: publisher.publish(message))

    def wait(self, condition, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (value := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            for program in self.programs:
                assert program.poll() in (None, 0, -signal.SIGKILL), program.output
            self.spin(0.02)
        return value

    def wait_for_more(self, heard, count):
        """Let the nodes run for as long as they take to send this many more."""
        enough = len(heard) + count
        self.wait(lambda: len(heard) >= enough)

    def wait_for_goals(self, goals, wanted):
        self.wait(lambda: all(goals[name][-1:] == [goal] for name, goal in wanted.items()))


def position_of(stamped):
    point = stamped.pose.position
    return point.x, point.y, point.z


def pose_at(x, y, z=0):
    return Pose(position=Point(x=float(x), y=float(y), z=float(z)))


def pose_array(positions, frame="map"):
    return PoseArray(header=Header(frame_id=frame), poses=[pose_at(*p) for p in positions])


def optimal_goals(robots, positions):
    costs = np.array([[math.dist(robot.position, p) for p in positions] for robot in robots])
    pairs = zip(*linear_sum_assignment(costs), strict=True)
    return {robots[row].name: positions[column] for row, column in pairs}


def optimal_for(scenario):
    return optimal_goals(scenario.robots, [target.position for target in scenario.targets])
