"""What surrounds a goal publisher in a test."""

from geometry_msgs.msg import PoseStamped
from rig import pose_at
from std_msgs.msg import Header, String

from glmm_matching.model.goal import Goal, Progress
from glmm_matching.model.target import Target
from glmm_matching.network import codec
from glmm_matching.ros.bringup.spec import NodeSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.topics import Topics
from glmm_matching.ros.goal_publisher.settings import GoalPublisherSettings

TOPICS = Topics("/glmm")
DOCK, SHELF = Target("dock", (3, 4, 0), heading=1.0), Target("shelf", (9, 0, 0))


class Robot:
    """Stands for the agent and the pose source of r1, around its real goal publisher."""

    def __init__(self, rig, **settings):
        self.rig, self.number = rig, 0
        settings = GoalPublisherSettings(pose_type="PoseStamped", pose_topic="pose", **settings)
        self.spec = NodeSpec("goal_publisher", "r1", settings)
        self.pose = PoseStamped(header=Header(frame_id="map"), pose=pose_at(1, 1))
        rig.repeat("/r1/pose", self.pose)
        self.goals = rig.probe.create_publisher(String, TOPICS.goals("r1"), qos.LATCHED)
        self.answers = rig.record(
            String, TOPICS.progress("r1"), convert=lambda m: codec.decode(m.data, Progress)
        )

    def send(self, target, **fields):
        self.number += 1
        self.goals.publish(String(data=codec.encode(Goal(self.number, target, **fields))))

    def wait_for(self, stage, reason=""):
        self.rig.wait(lambda: self.answers[-1:] == [Progress(self.number, stage, reason)])
