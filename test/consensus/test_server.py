"""Where the consensus departs from Raft: voters, histories, returning candidates and pieces."""

import itertools
import json

from cluster import Cluster, Numbers

from glmm_matching.consensus.log import Log
from glmm_matching.consensus.messages import NO_VERSION, Entry, Heartbeat, Position
from glmm_matching.consensus.replication import NeighbourLog, Replication
from glmm_matching.network import codec
from glmm_matching.network.pieces import PIECE, PieceExchange


def led(size, **options):
    cluster = Cluster(size, **options)
    assert cluster.run(30, lambda: all(len(cluster.committed(name)) > 3 for name in cluster.names))
    return cluster


def commits_more(cluster, name, seconds=40):
    before = len(cluster.committed(name))
    return cluster.run(seconds, lambda: len(cluster.committed(name)) > before + 3)


def test_a_minority_commits_nothing():
    cluster = led(5)
    cluster.side = {"a", "b"}
    cluster.run(2)
    assert not commits_more(cluster, "a", 20)
    assert cluster.leaders() == ["c"]


def test_voters_shrink_to_those_that_are_left_but_not_with_disks():
    for disks in False, True:
        cluster = led(5, shrinks=True, disks=disks)
        for name in "edc":
            cluster.kill(name)
            cluster.run(10)
        assert commits_more(cluster, "a", 15) is not disks


def test_a_server_that_comes_back_with_a_higher_term_does_not_take_over():
    cluster = led(3)
    cluster.side = {"c"}
    cluster.run(10)
    cluster.side = set()
    term = cluster.machines["c"].voter.term
    assert cluster.run(20, lambda: cluster.leaders() and cluster.machines["b"].voter.term >= term)
    assert cluster.leaders() == ["a"]


def test_a_leader_that_has_committed_nothing_gives_way_to_a_candidate():
    cluster = Cluster(3)
    assert cluster.run(30, cluster.leaders)
    machine = cluster.machines[cluster.leaders()[0]]
    rival = Heartbeat(machine.server.term + 1, beat=1)
    machine.voter.transport.follow(rival, None, 0.0, False, cluster.now)
    for _, packet in machine.voter.collect(cluster.now, False):
        machine.server.receive("voter", packet, cluster.now)
    assert (machine.server.term, machine.server.is_standing) == (rival.term, False)


def test_a_snapshot_that_is_in_use_is_not_offered_to_a_replica_that_is_past_it():
    log = Log(Numbers())
    replication = Replication(log, PieceExchange(), is_voter=True)

    def offered(position):
        return replication.update_for(NeighbourLog(position), Heartbeat(), 1, False, True, 0.0)

    log.append(Entry(NO_VERSION, (1, 1), 7, json.dumps("x" * 2 * PIECE)))
    log.append(Entry((1, 1), (1, 2), 7, "0"))
    assert offered(Position()).snapshot.version == (1, 2)
    log.append(Entry((1, 2), (3, 3), 7, "0"))
    assert offered(Position()).snapshot.version == (1, 2)
    assert offered(Position((2, 3), 7)).snapshot.version == (3, 3)


def test_of_two_histories_the_one_that_most_hold_wins_whatever_its_term():
    cluster = led(3)
    cluster.side, old = {"c"}, cluster.committed("c")
    cluster.run(10)
    cluster.start("a", "b")
    assert commits_more(cluster, "a")
    new, cluster.side = cluster.committed("a"), set()
    assert cluster.machines["c"].voter.term > cluster.machines["a"].voter.term
    assert cluster.run(30, lambda: cluster.committed("c")[: len(new)] == new != old[: len(new)])


def test_a_long_log_reaches_a_new_replica_in_short_packets_despite_loss():
    cluster = led(3, loss=0.3)
    cluster.commands = (cluster.random.randbytes(20_000).hex() for _ in itertools.count())
    cluster.sent = []
    assert commits_more(cluster, "b", 120)
    cluster.commands, wanted = itertools.count(), cluster.committed("b")
    cluster.start("c")
    assert cluster.run(120, lambda: cluster.committed("c")[: len(wanted)] == wanted)
    assert max(len(codec.compress(packet)) for packet in cluster.sent) < 2 * 1400
