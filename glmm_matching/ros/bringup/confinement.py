"""Keeps a demo's traffic on this machine, so that it can never drive a real robot."""

import os
import random
from importlib.util import find_spec

from glmm_matching.errors import InputError
from glmm_matching.ros import dds, require_ros

_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",  # deprecated, but it overrides the discovery range
    "ROS2_EASY_MODE",
    "CYCLONEDDS_URI",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_ENVIRONMENT_FILE",
    *dds.PROFILE_VARIABLES,
)
_CONFINABLE = ("rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp")
_CYCLONE_ON_LOOPBACK = (
    '<CycloneDDS><Domain><General><Interfaces><NetworkInterface address="127.0.0.1"/>'
    "</Interfaces></General></Domain></CycloneDDS>"
)


def confine() -> str:
    """Set the environment for the contexts that start after this, and return the domain.

    Call it before importing rclpy, which loads the RMW that the environment names.
    """
    for name in _WAYS_OUT:
        os.environ.pop(name, None)
    if os.environ.get("RMW_IMPLEMENTATION") not in _CONFINABLE:
        os.environ.pop("RMW_IMPLEMENTATION", None)  # Zenoh's router may reach anywhere
    # A robot's own drivers are most likely in domain 0, and so is any other demo.
    domain = os.environ.get("ROS_DOMAIN_ID") or str(random.randint(1, 101))
    if not (domain.isdecimal() and int(domain) <= 232):
        raise InputError(f"ROS_DOMAIN_ID must be a whole number up to 232, got '{domain}'")
    os.environ["ROS_DOMAIN_ID"] = domain
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["SKIP_DEFAULT_XML_FILE"] = "1"  # Fast DDS reads one from the working directory
    require_ros()
    _shut_out_other_machines()
    return domain


def _shut_out_other_machines() -> None:
    """The range alone still answers a machine that lists this one among its static peers."""
    import rclpy

    require_confinable(rclpy.get_rmw_implementation_identifier())
    dds.stay_on_this_machine()
    if find_spec("rclpy.event_handler"):
        os.environ["CYCLONEDDS_URI"] = _CYCLONE_ON_LOOPBACK
    else:  # Humble has no discovery range, and with this keeps either DDS on loopback
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def require_confinable(rmw: str) -> None:
    if rmw not in _CONFINABLE:
        raise InputError(
            f"cannot keep the demo's traffic on this machine under {rmw}: install "
            f"{_CONFINABLE[0]} and name it in RMW_IMPLEMENTATION, or use `solve`"
        )
