"""Raft over a multi-hop radio. It knows nothing of targets or matching, and does no sending.

A `Replica` holds the log and votes. A `Server` is a replica that may also lead. Both take packets
and the time, and return packets. docs/consensus.md says where this departs from Raft.
"""

from glmm_matching.consensus.log import StateMachine
from glmm_matching.consensus.messages import NO_VERSION, Outbox, Packet, Version, Vote
from glmm_matching.consensus.replica import Replica
from glmm_matching.consensus.routing import LEADER_SILENCE, Stamp
from glmm_matching.consensus.server import Server
from glmm_matching.consensus.storage import Store
from glmm_matching.consensus.voters import Attendance, Rules

__all__ = [
    "LEADER_SILENCE",
    "NO_VERSION",
    "Attendance",
    "Outbox",
    "Packet",
    "Replica",
    "Rules",
    "Server",
    "Stamp",
    "StateMachine",
    "Store",
    "Version",
    "Vote",
]
