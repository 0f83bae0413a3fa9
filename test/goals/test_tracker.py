"""A goal's state on its robot, in virtual time."""

import math
from itertools import combinations

import pytest

from glmm_matching.goals.goal_pose import GoalPose, goal_pose_of
from glmm_matching.goals.listeners import Listeners
from glmm_matching.goals.mux import BARRED, STOP, GoalMux
from glmm_matching.goals.nav2_errors import INACTIVE, REJECTED, REJECTING, abort_reason
from glmm_matching.goals.pose_throttle import PoseThrottle
from glmm_matching.goals.pose_watchdog import PoseWatchdog
from glmm_matching.goals.tracker import GoalTracker
from glmm_matching.model.goal import Goal, Stage
from glmm_matching.model.pose import Pose
from glmm_matching.model.status import Result
from glmm_matching.model.target import Target

DOCK, SHELF = GoalPose("dock", (0, 5, 0)), GoalPose("shelf", (9, 0, 0))
both_ways = pytest.mark.parametrize("by_topic", [True, False], ids=["topic", "action"])


def at(x, y, heading=0.0):
    return Pose(x, y, 0.0, heading)


class Drive:
    """Ticks a tracker as its node does. With `accepts` None, nothing answers."""

    def __init__(self, by_topic, goal=DOCK, accepts=True, is_nav2=True):
        self.tracker, self.now, self.pose, self.sent = GoalTracker(0.1, by_topic), 0.0, at(0, 0), []
        self.accepts, self.is_nav2 = accepts, is_nav2
        self.want(goal)

    def want(self, goal):
        self.tracker.want(goal, self.now)

    def run(self, seconds):
        for _ in range(round(10 * seconds)):
            if sent := self.tracker.due(self.now, self.pose, self.is_nav2):
                self.sent.append(sent)
                if self.accepts is not None and self.is_nav2:
                    self.tracker.on_answer(sent, self.accepts, self.now)
            verdict = self.tracker.judge(self.now, self.pose)
            self.now += 0.1
        return verdict

    def stage_at(self, pose):
        self.pose = pose
        return self.run(0.1)[0]

    def succeed(self):
        self.tracker.on_success(self.sent[-1], self.now, self.pose)


@both_ways
def test_a_goal_goes_once_and_faces_the_way_that_the_robot_comes(by_topic):
    drive = Drive(by_topic)
    assert drive.run(30) == (Stage.DRIVING, "")
    drive.want(DOCK)  # as from an agent that has restarted
    drive.run(30)
    assert [sent.pose for sent in drive.sent] == [(0, 5, 0, math.pi / 2)]


def test_after_a_restart_a_robot_at_its_goal_keeps_its_heading():
    drive = Drive(by_topic=True)
    drive.pose = None
    drive.run(2)
    assert drive.stage_at(at(0.03, 5.02, 1.2)) is Stage.ARRIVED
    assert [sent.pose for sent in drive.sent] == [(0, 5, 0, 1.2)]


def test_a_robot_without_a_pose_gets_its_goal_and_later_its_heading():
    drive = Drive(by_topic=True)
    drive.pose = None
    drive.run(5)
    drive.pose = at(0, 0)
    drive.run(5)
    assert [sent.pose.heading for sent in drive.sent] == [0, math.pi / 2]


def test_arrival_is_judged_from_the_pose_and_noise_does_not_undo_it():
    drive = Drive(by_topic=True, goal=GoalPose("dock", (0, 5, 0), 3.1), is_nav2=False)
    poses = at(0, 4.88, 3.1), at(0, 5, 2), at(0, 4.91, -3.1), at(0, 4.88, 3.1), at(0, 4.8, 3.1)
    assert [drive.stage_at(pose) is Stage.ARRIVED for pose in poses] == [0, 0, 1, 1, 0]
    assert [sent.pose for sent in drive.sent] == [(0, 5, 0, 3.1)]


def test_height_counts_only_for_a_goal_that_has_one():
    assert DOCK.is_met((0, 5, 0.3), 0, 0.1)
    assert not GoalPose("sky", (0, 5, 2)).is_met((0, 5, 0), 0, 0.1)


@pytest.mark.parametrize(
    ("y", "verdict"),
    [(4.76, (Stage.ARRIVED, "")), (4, (Stage.FAILED, "Nav2 stopped 1.0 m from the goal"))],
)
def test_on_the_topic_nav2s_own_goal_checker_counts_near_the_goal(y, verdict):
    drive = Drive(by_topic=True)
    assert drive.stage_at(at(0, y)) is Stage.DRIVING
    drive.succeed()
    assert drive.run(2) == verdict


@both_ways
def test_a_failure_is_final_until_the_next_goal(by_topic):
    drive = Drive(by_topic)
    drive.run(1)
    drive.tracker.on_failure(drive.sent[0], drive.now, "no path")
    assert drive.run(10) == (Stage.FAILED, "no path")
    assert drive.stage_at(at(0, 5)) is Stage.FAILED
    assert len(drive.sent) == 1
    drive.want(DOCK)
    assert drive.stage_at(at(0, 0)) is Stage.DRIVING
    assert len(drive.sent) == 2


@both_ways
def test_the_end_of_a_replaced_goal_means_nothing(by_topic):
    drive = Drive(by_topic)
    drive.run(0.1)
    drive.want(SHELF)
    drive.run(0.1)
    drive.tracker.on_failure(drive.sent[0], drive.now, "preempted")
    drive.tracker.on_success(drive.sent[0], drive.now, drive.pose)
    assert drive.run(5) == (Stage.DRIVING, "")
    assert [sent.goal for sent in drive.sent] == [DOCK, SHELF]


@both_ways
def test_reaching_the_end_of_the_replaced_path_is_no_arrival(by_topic):
    drive = Drive(by_topic)
    drive.stage_at(at(0, 4.7))
    drive.want(SHELF)
    drive.run(0.5)
    drive.succeed()
    assert drive.run(5) == (Stage.DRIVING, "")
    assert [sent.goal for sent in drive.sent] == [DOCK, SHELF, SHELF]


@both_ways
def test_a_goal_that_nav2_aborts_as_it_shuts_down_is_sent_again(by_topic):
    drive = Drive(by_topic)
    drive.run(2)
    drive.tracker.on_failure(drive.sent[0], drive.now, "aborted")
    drive.run(0.5)
    drive.tracker.on_restart()
    assert drive.run(10) == (Stage.DRIVING, "")
    assert len(drive.sent) == 2


@pytest.mark.parametrize(("accepts", "tries"), [(False, 10), (None, 4)])
def test_a_goal_is_repeated_until_nav2_takes_it(accepts, tries):
    drive = Drive(by_topic=accepts is None, accepts=accepts)
    stage, reason = drive.run(10)
    assert (stage, len(drive.sent), reason) == (Stage.DRIVING, tries, REJECTING)
    drive.accepts = True
    assert drive.run(30) == (Stage.DRIVING, "")
    assert len(drive.sent) == tries + 1


@both_ways
def test_a_goal_that_keeps_being_rejected_fails_unless_nav2_is_not_active(by_topic):
    drive = Drive(by_topic, accepts=None if by_topic else False)
    drive.tracker.is_nav2_active = False
    assert drive.run(100) == (Stage.DRIVING, INACTIVE)
    drive.tracker.is_nav2_active = True
    assert drive.run(10) == (Stage.DRIVING, REJECTING)
    assert drive.run(10) == (Stage.FAILED, REJECTED)


def test_a_server_with_no_lifecycle_that_keeps_rejecting_fails_the_goal():
    assert Drive(by_topic=False, accepts=False).run(20) == (Stage.FAILED, REJECTED)


@both_ways
def test_a_walking_target_gives_a_goal_a_second_and_ends_exactly(by_topic):
    drive = Drive(by_topic)
    for step in range(50):
        drive.want(GoalPose("dock", (0.1 * step, 5, 0)))
        drive.run(0.2)
    assert 9 <= len(drive.sent) <= 11
    drive.run(2)
    drive.want(GoalPose("dock", (4.91, 5, 0)))
    drive.run(3)
    assert drive.sent[-1].pose.position == (4.91, 5, 0)


def test_a_target_that_walks_on_is_left_and_noise_is_not():
    drive = Drive(by_topic=False)
    drive.run(5)
    drive.succeed()
    drive.want(GoalPose("dock", (0.02, 5, 0)))
    assert (drive.run(5)[0], len(drive.sent)) == (Stage.ARRIVED, 1)
    drive.want(GoalPose("dock", (1, 5, 0)))
    assert (drive.run(5)[0], len(drive.sent)) == (Stage.DRIVING, 2)


def test_a_stop_waits_for_the_pose_and_is_repeated_only_for_a_while():
    drive = Drive(by_topic=True, goal=None, is_nav2=False)
    drive.pose = None
    drive.run(20)
    for x, seconds in (1, 2), (2, 20), (3, 20):
        drive.pose = at(x, 0, 0.5)
        drive.tracker.on_new_listener()
        drive.run(seconds)
    assert [sent.pose for sent in drive.sent] == [at(1, 0, 0.5), at(2, 0, 0.5)]


def test_no_goal_follows_hard_on_a_cancellation():
    drive = Drive(by_topic=False)
    drive.tracker.on_cancel(0)
    drive.run(2)
    assert drive.sent[0].sent_at >= 1


def test_robots_that_share_a_target_get_room_around_it():
    target = Target("crate", (3, 3, 0), demand=3, heading=1)
    goals = [goal_pose_of(Goal(1, target, place), 0.2) for place in range(3)]
    assert min(math.dist(a.position, b.position) for a, b in combinations(goals, 2)) > 0.4
    assert all(goal.heading == 1 and goal.distance((3, 3, 0)) < 0.4 for goal in goals)


def decided(target, absent=()):
    goals = {"r1": (0, 5, 0)} if target else {}
    return Result({"r1": target}, certified=True, goals=goals, absent=absent)


GOAL = Goal(7, Target("dock", (0, 5, 0)))


def test_the_assignment_counts_only_without_an_agent():
    mux = GoalMux("r1")
    assert mux.current(0, has_agent=False) is None
    mux.on_assignment(decided("dock"))
    assert mux.current(0, has_agent=True) is None
    assert mux.current(0, has_agent=False) == Goal(0, GOAL.target)
    mux.on_goal(Goal(7, None), 0)
    assert mux.current(0, has_agent=False) == Goal(7, None)


def test_a_goal_outlives_its_agent_while_the_assignment_agrees():
    mux = GoalMux("r1")
    mux.on_goal(Goal(7, Target("dock", (0, 5, 0), heading=1)), 0)
    mux.on_assignment(decided("dock"))
    assert mux.current(0, has_agent=False).target.heading == 1
    mux.on_assignment(decided("shelf"))
    assert mux.current(0, has_agent=False) == Goal(0, Target("shelf", (0, 5, 0)))


def test_a_robot_that_the_matcher_has_written_off_stops_until_it_is_back():
    mux = GoalMux("r1")
    mux.on_goal(GOAL, 0)
    for result in decided(None, absent=("r1",)), decided("shelf"):
        mux.on_assignment(result)
        assert mux.current(0, has_agent=True) == STOP
    mux.on_assignment(decided("dock"))
    assert mux.current(0, has_agent=True) == GOAL


@pytest.mark.parametrize("lease", [False, True])
def test_under_a_lease_a_silent_agent_stops_its_robot(lease):
    mux = GoalMux("r1", lease)
    for now in range(3):
        mux.on_goal(GOAL, now)
    assert mux.current(4, has_agent=True) == GOAL
    assert mux.current(6, has_agent=True) == (STOP if lease else GOAL)
    mux.on_goal(GOAL, 7)
    assert mux.current(7, has_agent=True) == GOAL


def test_a_goal_pose_counts_only_while_the_robot_has_no_target():
    mux, door = GoalMux("r1"), Target("goal_pose", (2, 2, 0))
    mux.on_goal_pose(door, 0)
    assert mux.current(0) == Goal(0, door)
    mux.on_goal(GOAL, 1)
    mux.on_goal_pose(door, 5)
    assert mux.current(5) == GOAL
    mux.on_goal(Goal(8, None), 6)
    mux.on_goal_pose(door, 6.1)  # the goal publisher's own stop
    assert mux.current(7) == Goal(8, None)
    mux.on_goal_pose(door, 8)
    assert mux.current(8) == Goal(0, door)


def test_of_two_machines_under_one_name_only_the_fleets_own_has_a_goal():
    first, second = GoalMux("r1", machine=1), GoalMux("r1", machine=2)
    goal = Goal(7, GOAL.target, machine=1)
    for heard in goal, Goal(3, None, machine=2, is_barred=True):
        for mux in first, second:
            mux.on_goal(heard, 0)
            mux.on_goal_pose(Target("goal_pose", (2, 2, 0)), 5)
        second.on_assignment(decided("dock"))
        assert (first.current(6), second.current(6, has_agent=False)) == (goal, BARRED)


def test_a_listener_that_takes_anothers_place_is_new_once_it_is_matched():
    listeners = Listeners()
    graph = [("ab", True)] * 3 + [("ac", False)] * 2 + [("ac", True)] * 2
    news = [listeners.has_newcomer(*seen, now) for now, seen in enumerate(graph)]
    assert news == [0, 1, 0, 0, 0, 1, 0]


@pytest.mark.parametrize(("period", "count"), [(0.1, 100), (1.0, 10)])
def test_a_pose_is_shared_once_a_period_while_it_moves_and_seldom_at_rest(period, count):
    throttle = PoseThrottle(period)
    moving = [throttle.is_due(at(0.01 * tick, 0), tick / 10) for tick in range(100)]
    resting = [throttle.is_due(at(1, 0.01 * (tick % 2)), tick / 10) for tick in range(100, 220)]
    assert (sum(moving), any(resting[:10]), sum(resting[20:])) == (count, True, 4)


def test_a_localiser_is_a_stream_only_if_it_sends_at_rest():
    amcl, filtered, odometry, by_hand = (
        PoseWatchdog(),
        PoseWatchdog(),
        PoseWatchdog(),
        PoseWatchdog(),
    )
    for tick in range(50):
        amcl.hear_localiser(tick / 2, at(0.25 * tick, 0))
        filtered.hear_localiser(tick / 30, at(0, 0))
        odometry.hear(tick / 30)
        by_hand.hear(tick * 5)
    assert [c.is_stream for c in (amcl, filtered, odometry, by_hand)] == [False, True, True, False]


def test_nav2s_errors_are_put_in_words():
    assert abort_reason(208) == "Nav2 gave up: there is no path (error 208)"
    assert abort_reason(9000, "door shut") == "Nav2 gave up: door shut (error 9000)"
    assert abort_reason() == "Nav2 gave up"
