"""The qualities of service in use."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For waves and poses. A resent one would only hold up its successor."""
REPEATED = QoSProfile(depth=50, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For what the protocol repeats by itself, and for topics that several nodes send on."""
RELIABLE = QoSProfile(depth=10)
EVERY = QoSProfile(depth=1000)
"""For edits and events, which come in bursts, and of which none may be lost."""
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LATCHED_BY_SEVERAL = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""For a latched topic on which one publisher's message must not replace another's."""


def needed_for(offered: QoSProfile) -> QoSProfile | None:
    """Return what it takes to hear all of a publisher that is not plainly reliable."""
    if offered.reliability == ReliabilityPolicy.BEST_EFFORT:
        return NEWEST
    return LATCHED if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL else None
