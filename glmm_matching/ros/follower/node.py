"""The follower node: drives one robot to its goal, clear of walls and of other robots."""

import math
from functools import lru_cache, partial
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.serialization import deserialize_message
from std_msgs.msg import Bool, String

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.follower.pilot import HEADING_TOLERANCE, PERIOD, Build, Pilot
from glmm_matching.follower.track import STILL, Velocity
from glmm_matching.follower.traffic import Notice, Place
from glmm_matching.goals.pose_watchdog import pose_is_near
from glmm_matching.maps.grid import load_map
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Pose
from glmm_matching.model.scenario import Network
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.network.inbox import Inbox
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import heading_of
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.pose_source import PoseSource, identity
from glmm_matching.ros.follower.settings import FollowerSettings

_STOPS = 3
"""Zero velocities to send before falling silent, so that teleoperation can take over."""
_ECHO = 1.0
"""Seconds after an errand in which a goal_pose is the goal publisher's copy of it."""


@lru_cache(maxsize=64)
def _notice(data: bytes) -> Notice:
    """Followers that share a process unpack each notice once."""
    return codec.unpack(deserialize_message(data, String).data, Notice)


class FollowerNode(FleetNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("follower", **options)
        self._settings = settings = self.declare(FollowerSettings)
        require_length("delay", settings.delay, 0, 2)
        self._robot = robot = identity(self, settings)
        self._source = PoseSource(self, robot, settings)
        self._grid = load_map(settings.map) if settings.map else None
        self._stops_left = 0
        self._told: Progress | None = None
        self._shown: list[Place] = []
        self.reset()

        topics, own = self.topics, robot.namespace
        kind = TwistStamped if settings.stamped_cmd_vel else Twist
        wheels, notices = robot.topic(settings.cmd_vel_topic), topics.of("notices")
        self._wheels = self.create_publisher(kind, wheels, qos.RELIABLE)
        self._answers = self.create_publisher(String, topics.driving(own), qos.LATCHED)
        self._paths = self.create_publisher(Path, topics.of(f"paths/{own}"), qos.LATCHED)
        self._notices = self.create_publisher(String, notices, qos.REPEATED)
        self.create_subscription(String, notices, self._on_notice, qos.REPEATED, raw=True)
        self.create_subscription(String, topics.errands(own), self._on_errand, qos.LATCHED)
        self.create_subscription(Bool, topics.overruled(own), self._on_overruled, qos.LATCHED)
        self.listen(PoseStamped, robot.topic("goal_pose"), self._on_goal, qos.RELIABLE)
        if settings.watch_poses:
            poses = topics.of("poses")
            self.create_subscription(TransformStamped, poses, self._on_pose, qos.REPEATED)
        self.every(PERIOD, self._tick)

    @property
    def is_at_rest(self) -> bool:
        """Say whether it neither drives nor waits to, not even back from making room."""
        return not self._stops_left

    def reset(self) -> None:
        settings, name = self._settings, self._robot.name
        build = Build(settings.radius, settings.speed, settings.tolerance)
        self._pilot = Pilot(name, build, self._grid, settings.followers)
        least, most = settings.delay or (0.0, 0.0)
        radio = Network((), (least, most), settings.jitter, settings.loss, settings.seed)
        self._inbox = Inbox(radio, name)
        self._source.forget()
        self._goals_from = -math.inf
        """The time from which a goal_pose counts. While an errand has a target, none does."""
        self._ignored: tuple[float, PoseStamped] = -math.inf, PoseStamped()
        self._own_goal: Target | None = None
        self._errand: Goal | None = None
        self._is_overruled = False

    def stop(self) -> None:
        self._drive(STILL)
        self._wheels.wait_for_all_acked(Duration(seconds=0.5))

    def _on_errand(self, message: String) -> None:
        try:
            errand = codec.decode(message.data, Goal)
        except BadMessageError:
            self.complain(f"{self.topics.errands(self._robot.namespace)}: dropped a bad errand")
            return
        if errand != self._errand:
            self._errand, self._is_overruled = errand, False
            self._take(errand)

    def _on_overruled(self, message: Bool) -> None:
        """The goal publisher has lost the agent, or found it again."""
        if self._errand and message.data != self._is_overruled:
            self._is_overruled = message.data
            self._take(Goal(0, None) if message.data else self._errand)
            if message.data:
                self._goals_from, (heard_at, goal) = -math.inf, self._ignored
                if self.now() - heard_at < _ECHO:  # it has overtaken this message
                    self._on_goal(goal)

    def _take(self, errand: Goal) -> None:
        self._own_goal = None
        self._goals_from = math.inf if errand.target else self.now() + _ECHO
        self._pilot.take(errand)

    def _on_goal(self, message: PoseStamped) -> None:
        if self.now() < self._goals_from:
            self._ignored = self.now(), message
            return
        x, y = message.pose.position.x, message.pose.position.y
        heading, what = heading_of(message.pose.orientation), f"the goal of {self._robot.name}"
        try:
            self.require_frame(message.header.frame_id, what)
            if not all(abs(number) <= MAX_COORDINATE for number in (x, y, heading)):
                raise InputError(f"{what} is at {x, y}, heading {heading}, which is no place")
            self._own_goal = Target("goal_pose", (x, y, 0.0), heading=heading)
        except InputError as error:
            self._own_goal = None
            self.complain(error)
        pose = self._source.pose
        if (
            self._own_goal
            and pose
            and pose_is_near(
                pose, Pose(x, y, pose.z, heading), self._settings.tolerance, HEADING_TOLERANCE
            )
        ):
            self._own_goal = None  # that is how a goal topic says stop
        if (progress := self._pilot.progress) and progress.stage is Stage.FAILED:
            self._pilot.take(Goal(0, None))  # so that the same goal is tried again
        self._pilot.take(Goal(0, self._own_goal))

    def _on_notice(self, data: bytes) -> None:
        try:
            notice = _notice(data)
        except BadMessageError:
            self.complain(f"{self.topics.of('notices')}: dropped what is not a notice")
            return
        self._inbox.put(notice.robot, self.now(), partial(self._pilot.traffic.hear, notice))

    def _on_pose(self, message: TransformStamped) -> None:
        name, shift = message.child_frame_id, message.transform.translation
        if all(abs(axis) <= MAX_COORDINATE for axis in (shift.x, shift.y)):
            age = max(self._settings.delay, default=0.0)
            see = partial(self._pilot.traffic.see, name, (shift.x, shift.y), age)
            self._inbox.put(name, self.now(), see)

    def _tick(self) -> None:
        now, pose = self.now(), self._source.pose
        self._inbox.deliver(now)
        if self._source.age > self._settings.pose_timeout:
            pose = None
            if self._stops_left == _STOPS:
                self.complain(f"stopping: {self._source.trouble} for {self._source.age:.1f} s")
        if pose and self._own_goal:
            pose = pose._replace(z=0.0)  # heights play no part in a goal_pose
        velocity, notice = self._pilot.tick(now, pose)
        if velocity is not None or self._stops_left:
            self._stops_left = self._stops_left - 1 if velocity is None else _STOPS
            self._drive(velocity or STILL)
        if notice:
            self._notices.publish(String(data=codec.pack(notice)))
        self._answer()
        self._show(self._pilot.path)

    def _answer(self) -> None:
        progress = self._pilot.progress
        if not progress or progress == self._told:
            return
        if progress.stage is Stage.ARRIVED and self._stops_left:
            return  # by the time that anyone hears of it, cmd_vel is free
        self._told = progress
        if not self._own_goal:
            self._answers.publish(String(data=codec.encode(progress)))
        elif progress.stage is Stage.FAILED:
            self.complain(f"{self._robot.name} gives up its goal: {progress.reason}")

    def _show(self, corners: list[Place]) -> None:
        if corners == self._shown:
            return
        self._shown, path = corners, Path()
        path.header.frame_id = self._settings.frame
        for x, y in corners:
            corner = PoseStamped(header=path.header)
            corner.pose.position.x, corner.pose.position.y = float(x), float(y)
            path.poses.append(corner)
        self._paths.publish(path)

    def _drive(self, velocity: Velocity) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = velocity
        if self._settings.stamped_cmd_vel:
            twist = TwistStamped(twist=twist)
            twist.header.stamp = self.get_clock().now().to_msg()
            twist.header.frame_id = "base_link"
        self._wheels.publish(twist)
