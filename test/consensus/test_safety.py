"""The five safety properties of Raft's paper, under splits, loss and power cuts."""

import pytest
from cluster import Cluster


class Properties:
    def __init__(self, cluster):
        self.cluster, self.leaders, self.states, self.own, self.committed = cluster, {}, {}, {}, ()

    def check(self):
        for machine in self.cluster.machines.values():
            server = machine.server
            for replica in machine.voter, server:
                # Log matching: one version, one log.
                assert self.states.setdefault(replica.version, replica.state) == replica.state
                # State machine safety: all that is ever committed is one sequence.
                shorter, longer = sorted((self.committed, replica.committed or ()), key=len)
                assert longer[: len(shorter)] == shorter
                self.committed = longer
            if server.is_leader:
                # Election safety: one leader in a term.
                assert self.leaders.setdefault(server.term, server) is server
                # A leader only appends.
                before, self.own[server.term] = self.own.get(server.term, ()), server.state
                assert server.state[: len(before)] == before
                # Leader completeness: the newest leader holds all that is committed.
                if server.term == max(self.leaders):
                    assert server.state[: len(self.committed)] == self.committed


@pytest.mark.parametrize("seed", range(8))
def test_with_disks_all_five_hold_whatever_is_split_or_switched_off(seed):
    cluster = Cluster(3 + seed % 3, seed, disks=True, loss=0.2 * (seed % 2))
    properties, draw = Properties(cluster), cluster.random
    cluster.run(5, properties.check)
    for _ in range(8):
        some = [name for name in cluster.names if draw.random() < 0.5]
        match draw.choice(["split", "cut", "cut all", "start"]):
            case "split":
                cluster.side = set(some)
            case "cut":
                cluster.kill(*some)
            case "cut all":
                cluster.kill(*cluster.names)
                cluster.start(*some)
            case "start":
                cluster.start(*(name for name in cluster.names if name not in cluster.machines))
        cluster.run(draw.choice([0.4, 3, 8]), properties.check)
    cluster.side, before = set(), len(properties.committed)
    cluster.start(*(name for name in cluster.names if name not in cluster.machines))
    assert cluster.run(60, lambda: properties.check() or len(properties.committed) > before + 5)


@pytest.mark.parametrize("seed", range(4))
def test_without_disks_they_hold_through_any_splits(seed):
    cluster = Cluster(5, seed, loss=0.1)
    properties = Properties(cluster)
    for _ in range(6):
        cluster.run(8, properties.check)
        cluster.side = {name for name in cluster.names if cluster.random.random() < 0.5}
    assert len(properties.leaders) > 1
    assert properties.committed
