"""The calls that keep Gazebo's pads like the targets."""

import json
import re
from xml.etree import ElementTree

from glmm_matching.model.status import Activity, RobotStatus
from glmm_matching.model.target import Stop, Target
from glmm_matching.ros.pads.models import PadSync, pads_for

DOCK, SHELF = Target("dock", (1, 2, 0)), Target("shelf", (3, 4, 0), heading=1.0)


def calls(sync, targets, present=()):
    """Return the calls until all is in order, but for a survey, which finds `present`."""
    sync.wanted, made = pads_for(targets), []
    graph = "".join(
        f'  {n} [label="{name} ({n})"];\n' for n, name in enumerate(["fleet", *present])
    )
    while call := sync.next_call():
        is_survey = call.service == "scene/graph"
        assert sync.on_reply(call, f"data: {json.dumps(graph if is_survey else True)}\n")
        made += [] if is_survey else [call]
    return made


def services(made):
    return [call.service for call in made]


def test_a_deliverys_pad_is_at_the_stop_that_its_robot_is_on():
    delivery = Target("box", (1, 2, 0), heading=1.0, then=(Stop((7, 8, 0)),))
    assert pads_for([delivery])["target-box"] == (1, 2, 0, 0)
    carrier = RobotStatus(Activity.DRIVING, "box", stop=1)
    assert pads_for([delivery], [carrier]) == {"target-box": (7, 8, 0, 0)}


def test_only_what_changed_is_called_for():
    sync = PadSync(0.2)
    assert sync.next_call() is None
    assert services(calls(sync, [DOCK], present=["target-dock", "walls"])) == ["set_pose_vector"]
    assert calls(sync, [DOCK, Target("placeless", None)]) == []
    (create,) = calls(sync, [DOCK, SHELF])
    assert re.findall(r'model name=\\"(.*?)\\"', create.request) == [
        "target-shelf",
        "heading-shelf",
    ]
    move, remove = calls(sync, [Target("shelf", (5, 4, 0), heading=1.0)])
    assert remove.request == 'name: "target-dock" type: MODEL'
    assert move.request.count("position {x: 5 y: 4 z: 0.0}") == 2
    assert move.request.count("z: -1.0") == 1


def test_after_a_failure_it_asks_what_is_there():
    sync = PadSync(0.2)
    calls(sync, [])
    sync.wanted = pads_for([DOCK])
    assert not sync.on_reply(sync.next_call(), "Service call timed out\n")
    made = calls(sync, [DOCK], present=["target-old"])
    assert services(made) == ["create_multiple", "set_pose_vector", "remove"]


def test_a_name_stays_text_and_is_known_again():
    target = Target('Süd "/><plugin/>::\\ $(x)', (0, 0, 0))
    (name,) = pads_for([target])
    (create,) = calls(PadSync(0.2), [target])
    sdf = json.loads(create.request.removeprefix("data {sdf: ").removesuffix("}"))
    assert [model.get("name") for model in ElementTree.fromstring(sdf)] == [name]
    assert services(calls(PadSync(0.2), [target], present=[name])) == ["set_pose_vector"]


def test_many_pads_come_in_requests_that_fit_a_command_line():
    made = calls(PadSync(0.2), [Target(f"t{n}", (n, 0, 0)) for n in range(500)])
    assert sum(call.request.count("<model") for call in made) == 500
    assert max(len(call.request) for call in made) < 100_000
