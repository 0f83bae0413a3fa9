"""`FleetClient` against real fleets, which the test's own thread keeps running."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cases import on_a_map

pytest.importorskip("rclpy", reason="needs ROS 2")

from std_msgs.msg import String
from std_srvs.srv import Trigger

from glmm_matching.client import FleetClient, InputError, NoAnswerError
from glmm_matching.ros.bringup.fleet import fleet_nodes, robot_nodes, station_nodes
from glmm_matching.ros.common import qos
from glmm_matching.scenario.load import load_scenario

ROOT = Path(__file__).parents[3]
QUICK = {"speed": 8, "radius": 0.2}


def beside(rig, *calls):
    """Make these calls at once, and return their results."""
    pool = ThreadPoolExecutor()
    futures = [pool.submit(call) for call in calls]
    pool.shutdown(wait=False)
    rig.wait(lambda: all(future.done() for future in futures))
    return [future.result() for future in futures]


def start_fleet(rig, robots, **sections):
    data = on_a_map(robots, [], drive=QUICK, **sections)
    return rig.host(fleet_nodes(load_scenario(data)), without=("monitor", "actions"))


def test_two_clients_send_at_once_and_each_gets_its_own_answers(rig):
    start_fleet(rig, [[0, 0], [0, 3]], name="yard", network={"matcher_link": "edges"})

    def deliver():
        with FleetClient() as fleet:
            name = fleet.add(None, (1, 0), dwell=0)
            with pytest.raises(TimeoutError, match=f"'{name}' has not ended within 0 s"):
                fleet.wait(name, timeout=0)
            outcome = fleet.wait(name)
            kinds = [event.event for event in fleet.events(0) if event.target == name]
            return outcome, fleet.wait(name), kinds

    def think_again():
        with FleetClient(node=rig.probe) as fleet:
            with pytest.raises(InputError, match=r"rejected the edit: .*'ghost'"):
                fleet.remove("ghost")
            fleet.add("post", (1, 3), heading="90deg")
            fleet.change("post", position=(2, 3))
            for _ in fleet.events(0.5):
                pass
            (post,) = (target for target in fleet.status().targets if target.name == "post")
            fleet.remove("post")
            return post, fleet.wait("post")

    (done, again, kinds), (post, removed) = beside(rig, deliver, think_again)
    assert (done.done, done.robots, again) == (True, ("r1",), done)
    assert kinds == ["accepted", "assigned", "arrived", "done"]
    assert (post.position, post.heading) == ((2, 3, 0), pytest.approx(1.5708, abs=1e-4))
    assert (removed.done, removed.state) == (False, "removed")


def test_no_edit_is_sent_where_two_fleets_answer(rig):
    for name in ("north", "south"):
        scenario = load_scenario({"name": name, "robots": {f"{name}1": [0, 0]}, "targets": []})
        rig.host(station_nodes(scenario), without=("monitor", "actions"))
    edits = rig.record(String, "/glmm/edit", qos.RELIABLE)
    with FleetClient(node=rig.probe) as fleet, pytest.raises(InputError) as refusal:
        beside(rig, lambda: fleet.add("box", (1, 1)))
    assert "2 fleets answer on /glmm/status, 'north' and 'south'" in str(refusal.value)
    assert edits == []


def test_no_edit_is_sent_while_the_status_warns_of_another_fleet(rig):
    north, south = (
        load_scenario({"name": name, "robots": {f"{name}1": [0, 0]}, "targets": []})
        for name in ("north", "south")
    )
    robots = [spec for each in (north, south) for spec in robot_nodes(each, each.robots[0])]
    rig.host([*station_nodes(north), *robots], without=("monitor", "actions", "goal_publisher"))
    statuses = rig.record_json("/glmm/status")
    rig.wait(lambda: statuses and statuses[-1]["warnings"])
    refusal = pytest.raises(InputError, match="not sent: another fleet, 'south'")
    with FleetClient(node=rig.probe) as fleet, refusal:
        beside(rig, lambda: fleet.add("box", (1, 1)))


def test_bad_input_is_refused_before_any_fleet_is_looked_for(rig, domain):
    with FleetClient(node=rig.probe, timeout=0.1) as fleet:
        with pytest.raises(InputError, match="did you mean 'dwell'"):
            fleet.add("box", (1, 1), dwel=5)
        with pytest.raises(NoAnswerError, match=f"/glmm/status in ROS domain {domain}"):
            fleet.wait("box")
    with pytest.raises(NoAnswerError, match="closed"):
        fleet.status()


def test_the_manuals_program_and_the_examples_run(rig):
    start_fleet(rig, [[0, 1], [0, 6], [9, 0]])
    example = sys.executable, ROOT / "examples/serve_work.py"
    lift = rig.programs.start(*example, "--ros-args", "-r", "__ns:=/r2")
    rig.wait(rig.probe.create_client(Trigger, "/r2/work/unload").service_is_ready)
    (code,) = re.findall(r"```py\n(.*?)```", (ROOT / "docs/client.md").read_text(), re.S)[:1]
    programs = [
        rig.programs.start(sys.executable, *words)
        for words in (["-c", code], [ROOT / "examples/deliveries.py"])
    ]
    rig.wait(lambda: all(program.poll() == 0 for program in programs))
    assert programs[0].output.startswith("True ('r")
    assert len(re.findall(r"done by r\d", programs[1].output)) == 3
    assert re.search(r"loaded (\w+)\n.*unloaded \1", lift.output)
    lift.assert_ends_quietly()
