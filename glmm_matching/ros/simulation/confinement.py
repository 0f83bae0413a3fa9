"""Keeps a demo's traffic on this machine, so that it can never drive a real robot."""

import os
import random

from glmm_matching.errors import InputError

_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",  # deprecated, but it overrides the discovery range
    "ROS2_EASY_MODE",
    "CYCLONEDDS_URI",
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)
_CONFINABLE = ("rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp", "rmw_cyclonedds_cpp")


def confine() -> str:
    """Set the environment for the contexts that start after this, and return the domain."""
    for name in _WAYS_OUT:
        os.environ.pop(name, None)
    if os.environ.get("RMW_IMPLEMENTATION") not in _CONFINABLE:
        os.environ.pop("RMW_IMPLEMENTATION", None)  # Zenoh's router may reach anywhere
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["SKIP_DEFAULT_XML_FILE"] = "1"  # Fast DDS reads one from the working directory
    # A robot's own drivers are most likely in domain 0, and so is any other demo.
    domain = os.environ.get("ROS_DOMAIN_ID") or str(random.randint(1, 101))
    if not (domain.isdecimal() and int(domain) <= 232):
        raise InputError(f"ROS_DOMAIN_ID must be a whole number up to 232, got '{domain}'")
    os.environ["ROS_DOMAIN_ID"] = domain
    return domain
