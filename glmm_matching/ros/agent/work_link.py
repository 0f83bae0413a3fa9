"""How an agent has a stop's `work` done by the robot's own software, and tells it of its target."""

import json
import math
from dataclasses import asdict
from typing import Any

from std_msgs.msg import String
from std_srvs.srv import Trigger

from glmm_matching.model.scenario import RobotSpec
from glmm_matching.ros.common import qos
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.targets.executor import WORK_TIMEOUT, Job, TargetExecutor
from glmm_matching.targets.visit import WorkCall

_PATIENCE = 30.0
"""Seconds to wait for a service that is not there."""
_DISCOVERY = 1.0
"""Seconds in which a new client finds its service, and the service the client."""
_GONE = 5.0
"""Seconds for which a service that was called may vanish, before its answer is given up."""


class WorkLink:
    """Publishes /ROBOT/target, and calls /ROBOT/work/NAME once for each call of the executor."""

    def __init__(
        self,
        node: FleetNode,
        robot: RobotSpec,
        timeout: float = WORK_TIMEOUT,
        is_simulated: bool = False,
    ) -> None:
        """In a simulation, work that no service offers succeeds by itself."""
        self._node, self._robot = node, robot
        self._timeout, self._is_simulated = timeout, is_simulated
        self._outlet = node.create_publisher(String, robot.topic("target"), qos.LATCHED)
        self._clients: dict[str, tuple[Any, float]] = {}
        """By the name of the work, each with the time at which it was made."""
        self._shown: tuple[Job | None] | None = None
        self._text, self._shown_at = "", -math.inf
        self._call: WorkCall | None = None
        self._answer: Any = None
        self._seen_at = -math.inf

    def tick(self, executor: TargetExecutor, now: float) -> None:
        executor.work_timeout = self._timeout
        self._show(executor.job, now)
        if executor.visit and executor.visit.work:
            self._client(executor.visit.work, now)  # it has the whole drive to find its service
        if executor.call != self._call:
            if self._call and self._answer and not self._answer.done():
                self._clients[self._call.name][0].remove_pending_request(self._answer)
            self._call, self._answer, self._seen_at = executor.call, None, now
        if self._call:
            self._see_through(self._call, executor, now)

    def _see_through(self, call: WorkCall, executor: TargetExecutor, now: float) -> None:
        client, made_at = self._client(call.name, now)
        service, is_ready = self._service(call.name), client.service_is_ready()
        self._seen_at = now if is_ready else self._seen_at
        missing_for = now - self._seen_at
        if self._answer is not None:
            if self._answer.done():
                response = self._answer.result()
                executor.on_work(call.number, response.success, response.message, now)
            elif missing_for > _GONE:
                executor.on_work(call.number, False, f"{service} went away before it answered", now)
        elif now - max(made_at, self._shown_at) < _DISCOVERY:
            return  # the service is to know the target before it is called
        elif is_ready:
            self._answer = client.call_async(Trigger.Request())
            executor.on_work_state(call.number, "is under way")
        elif self._is_simulated:
            executor.on_work(call.number, True, "", now)
        elif missing_for > min(_PATIENCE, self._timeout / 2):
            executor.on_work(call.number, False, f"nothing serves {service}", now, was_called=False)
        else:
            executor.on_work_state(call.number, f"waits for the service {service}")

    def _service(self, work: str) -> str:
        return self._robot.topic(f"work/{work}")

    def _client(self, work: str, now: float) -> tuple[Any, float]:
        if work not in self._clients:
            self._clients[work] = self._node.create_client(Trigger, self._service(work)), now
        client, made_at = self._clients[work]
        return client, made_at if made_at <= now else -math.inf  # simulated time may start again

    def _show(self, job: Job | None, now: float) -> None:
        if self._shown == (job,):
            return
        self._shown, text = (job,), json.dumps(_described(job))
        if text != self._text:
            self._text, self._shown_at = text, now
            self._outlet.publish(String(data=text))


def _described(job: Job | None) -> dict[str, object]:
    if job is None:
        return {"target": None, "stop": None}
    target = job.record.target
    place = {"target": target.name, "stop": job.stop, "stops": len(target.stops), "id": job.id}
    return place | asdict(target.stops[job.stop])
