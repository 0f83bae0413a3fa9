"""How many processes can find each other, under the discovery range that is set."""

from collections.abc import Mapping
from pathlib import Path

from glmm_matching.ros.dds.radio_profile import discovery_port, domain_of

LOCALHOST_CAP = 32
"""The participants that Fast DDS and Cyclone DDS look for, when they may not multicast."""
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_MOST_PARTICIPANTS = 120


def cap_notice(environment: Mapping[str, str], starting: int) -> tuple[str, bool]:
    """Return what to say of a cap on processes, if there is one, and whether it is passed."""
    if "zenoh" in environment.get("RMW_IMPLEMENTATION", ""):
        return "", False
    if environment.get("ROS_DISTRO") == "humble":  # it has no discovery range
        return "", False
    if environment.get("ROS_LOCALHOST_ONLY") == "1":
        cause, remedy = "ROS_LOCALHOST_ONLY=1", f"unset it and set {_RANGE}=SUBNET"
    elif environment.get(_RANGE) == "LOCALHOST":
        cause, remedy = f"{_RANGE}=LOCALHOST", f"set {_RANGE}=SUBNET"
    elif environment.get(_RANGE) == "OFF":
        return f"{_RANGE}=OFF lets no process find another: set it to LOCALHOST or SUBNET", True
    else:
        return "", False
    total = starting + participants(domain_of(environment))
    return (
        f"{cause} lets only {LOCALHOST_CAP} processes of a domain find each other, and this launch "
        f"brings them to {total}. For more, {remedy}, with a ROS_DOMAIN_ID that no real robot has",
        total > LOCALHOST_CAP,
    )


def participants(domain: int) -> int:
    """Count the domain's DDS processes on this machine, by the ports that RTPS gives them."""
    try:
        sockets = Path("/proc/net/udp").read_text(encoding="ascii").splitlines()[1:]
    except OSError:
        return 0
    bound = {int(line.split()[1].rpartition(":")[2], 16) for line in sockets}
    return sum(discovery_port(domain, each) in bound for each in range(_MOST_PARTICIPANTS))
