"""The follower node: drives one robot to its goal, clear of walls and of other robots."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped
from nav_msgs.msg import Path
from std_msgs.msg import String

from glmm_matching.errors import BadMessageError, InputError
from glmm_matching.follower.approach import HEADING_TOLERANCE
from glmm_matching.follower.follower import PERIOD, Follower, FollowerConfig
from glmm_matching.follower.notice import NoticePacket, Place
from glmm_matching.goals.mux import BARRED, STOP, GoalMux
from glmm_matching.goals.pose_throttle import POSE_BYTES
from glmm_matching.maps.grid import load_map
from glmm_matching.model.goal import Goal, Progress, Stage
from glmm_matching.model.limits import MAX_COORDINATE
from glmm_matching.model.pose import Pose
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.network.inbox import Inbox
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.frames import heading_of
from glmm_matching.ros.common.node import FleetNode, new_boot
from glmm_matching.ros.common.parameters import require_length
from glmm_matching.ros.common.pose_source import PoseSource, identity
from glmm_matching.ros.follower.notice_topics import NoticeTopics
from glmm_matching.ros.follower.settings import FollowerSettings
from glmm_matching.ros.follower.topics import FollowerTopics
from glmm_matching.ros.follower.wheels import Wheels

_BY_HAND = "a goal_pose"


class FollowerNode(FleetNode):
    """Connects a Follower to its robot's pose and wheels, and to the other followers."""

    def __init__(self, **options: Any) -> None:
        super().__init__("follower", **options)
        self._settings = settings = self.declare(FollowerSettings)
        require_length("delay", settings.delay, 0, 2)
        self._robot = robot = identity(self, settings)
        self._source = PoseSource(self, robot, settings)
        self._grid = load_map(settings.map) if settings.map else None
        self._reported: Progress | None = None
        self._shown: list[Place] = []
        self.reset()

        self._own = own = FollowerTopics(self.topics, robot.namespace)
        self._wheels = Wheels(self, robot.topic(settings.cmd_vel_topic), settings.stamped_cmd_vel)
        self._progress = self.create_publisher(String, own.progress, qos.LATCHED)
        self._paths = self.create_publisher(Path, own.path, qos.LATCHED)
        self._notices = NoticeTopics(self, own, robot.name, settings.followers, self._on_packet)
        self.create_subscription(String, own.goals, self._on_goal, qos.LATCHED_BY_SEVERAL)
        self.listen(PoseStamped, robot.topic("goal_pose"), self._on_goal_pose, qos.RELIABLE)
        if settings.watch_poses:
            poses = self.topics.poses
            self.create_subscription(TransformStamped, poses, self._on_pose, qos.REPEATED)
        self.every(PERIOD, self._tick)

    @property
    def is_at_rest(self) -> bool:
        """Say whether it neither drives nor waits to, not even back from making room."""
        return self._wheels.is_silent

    def reset(self) -> None:
        settings, name = self._settings, self._robot.name
        config = FollowerConfig(settings.radius, settings.speed, settings.tolerance)
        self._follower = Follower(
            name,
            config,
            self._grid,
            settings.followers,
            seed=new_boot(),
            bandwidth=settings.bandwidth,
        )
        self._inbox = Inbox(settings.radio, name)
        self._source.forget()
        self._mux = GoalMux(name, machine=settings.machine)

    def stop(self) -> None:
        if self._mux.current(self.now()) != BARRED:
            self._wheels.stop()

    def _on_goal(self, message: String) -> None:
        try:
            self._mux.on_goal(codec.decode(message.data, Goal), self.now())
        except BadMessageError:
            self.complain(f"{self._own.goals}: dropped what is not a goal")

    def _on_goal_pose(self, message: PoseStamped) -> None:
        if not self._mux.takes_goal_pose(self.now()):
            return
        try:
            target = self._target_of(message)
        except InputError as error:
            target = None
            self.complain(error)
        if (progress := self._follower.progress) and progress.stage is Stage.FAILED:
            self._follower.take(STOP)  # so that the same goal is tried again
        self._mux.on_goal_pose(target, self.now())

    def _target_of(self, message: PoseStamped) -> Target | None:
        """Return None for the robot's own pose, which is how a goal topic says stop."""
        x, y = message.pose.position.x, message.pose.position.y
        heading, what = heading_of(message.pose.orientation), f"the goal of {self._robot.name}"
        self.require_frame(message.header.frame_id, what)
        if not all(abs(number) <= MAX_COORDINATE for number in (x, y, heading)):
            raise InputError(f"{what} is at {x, y}, heading {heading}, which is no place")
        pose, tolerance = self._source.pose, self._settings.tolerance
        if pose and pose.is_near(Pose(x, y, pose.z, heading), tolerance, HEADING_TOLERANCE):
            return None
        return Target(_BY_HAND, (x, y, 0.0), heading=heading)

    def _on_packet(self, packet: NoticePacket, size: int) -> None:
        hear = partial(self._follower.traffic.hear, packet)
        self._inbox.put(packet.sender, self.now(), hear, size, self._distance(packet.sent_from))

    def _distance(self, place: Place) -> float:
        """Only a simulated range needs it, and a pose is dear to read."""
        pose = self._source.pose if self._settings.radio_range < math.inf else None
        return math.dist(pose[:2], place) if pose else 0.0

    def _on_pose(self, message: TransformStamped) -> None:
        name, shift = message.child_frame_id, message.transform.translation
        if all(abs(axis) <= MAX_COORDINATE for axis in (shift.x, shift.y)):
            age = max(self._settings.delay, default=0.0)
            see = partial(self._follower.traffic.see, name, (shift.x, shift.y), age)
            self._inbox.put(name, self.now(), see, POSE_BYTES, self._distance((shift.x, shift.y)))

    def _tick(self) -> None:
        now, pose = self.now(), self._source.pose
        self._inbox.deliver(now)
        if self._source.age > self._settings.pose_timeout:
            pose = None
            if self._wheels.is_driving:
                self.complain(f"stopping: {self._source.trouble} for {self._source.age:.1f} s")
        goal = self._mux.current(now) or STOP
        self._follower.take(goal)
        if pose and goal.target and goal.target.name == _BY_HAND:
            pose = pose._replace(z=0.0)  # heights play no part in a goal_pose
        velocity, outbox = self._follower.tick(now, pose)
        self._wheels.drive(velocity)
        for transmission in outbox:
            self._notices.send(transmission)
        self._report()
        self._show(self._follower.path)

    def _report(self) -> None:
        progress = self._follower.progress
        if progress and progress.stage is not Stage.ARRIVED and self._wheels.mismatch:
            is_cause = not self._wheels.is_heard
            progress = replace(progress, reason=self._wheels.mismatch) if is_cause else progress
        if not progress or progress == self._reported:
            return
        if progress.stage is Stage.ARRIVED and not self._wheels.is_silent:
            return  # by the time that anyone hears of it, cmd_vel is free
        self._reported = progress
        if progress.number:
            self._progress.publish(String(data=codec.encode(progress)))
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
