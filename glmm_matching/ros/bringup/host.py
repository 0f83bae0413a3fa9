"""A ROS context and an executor, with the nodes on it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import rclpy
from rclpy.exceptions import NameValidationException
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from rclpy.validate_namespace import validate_namespace

from glmm_matching.errors import InputError
from glmm_matching.ros.bringup.catalogue import node_class
from glmm_matching.ros.bringup.spec import NodeSpec
from glmm_matching.ros.common.node import FleetNode
from glmm_matching.ros.common.rclpy_internals import new_executor
from glmm_matching.ros.common.refusals import explained
from glmm_matching.ros.common.sim_time import SimTime

Hosted = TypeVar("Hosted", bound=FleetNode)
Self = TypeVar("Self", bound="Host")


class Host:
    """Runs nodes on one executor, in a ROS context of its own, and ends them in order."""

    def __init__(self, arguments: Sequence[str] = ()) -> None:
        self.context = rclpy.Context()
        try:
            # rclpy's own handler would close the context before a follower could stop its robot.
            rclpy.init(
                args=list(arguments),
                context=self.context,
                signal_handler_options=SignalHandlerOptions.NO,
            )
        except RuntimeError as error:
            raise InputError(f"ROS 2 does not start: {error}") from error
        self.executor = new_executor(self.context)
        self.nodes: list[FleetNode] = []
        self._sim_time: SimTime | None = None

    def add(self, kind: Callable[..., Hosted], **options: Any) -> Hosted:
        try:
            if namespace := options.get("namespace"):
                # Only a node's own rule outranks one for the process, such as a launch may push.
                namespace = f"/{namespace.removeprefix('/')}"
                validate_namespace(namespace)
                options["cli_args"] = ["--ros-args", "-r", f"__ns:={namespace}"]
            with explained("start the node"):
                node = kind(context=self.context, **options)
        except NameValidationException as error:
            raise InputError(str(error)) from error
        self.nodes.append(node)
        if node.get_parameter("use_sim_time").value:
            self._sim_time = self._sim_time or SimTime(node)
            self._sim_time.drive(node)
        self.executor.add_node(node)
        return node

    def start(self, spec: NodeSpec) -> Any:
        """Add one of a scenario's nodes."""
        return self.add(
            node_class(spec.executable),
            namespace=spec.namespace,
            parameter_overrides=[Parameter(k, value=v) for k, v in spec.parameters.items()],
            start_parameter_services=False,  # they would be most of what DDS has to discover
        )

    def spin(self, seconds: float) -> None:
        self.executor.spin_until_future_complete(Future(), timeout_sec=seconds)

    def sees_another_robot(self) -> bool:
        """Say whether DDS has discovered an agent outside this process's namespaces."""
        own = {node.get_namespace() for node in self.nodes}
        seen = self.nodes[0].get_node_names_and_namespaces()
        return any(name == "agent" and namespace not in own for name, namespace in seen)

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for node in self.nodes:
            node.stop()
        self.executor.shutdown()
        for node in self.nodes:
            node.destroy_node()
        self.context.try_shutdown()
