"""The Fast DDS profile for a narrow radio: few announcements, and static peers that are found."""

import socket
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

_FLEET_PARTICIPANTS = range(110, 114)
"""The participant ids on whose ports this package's processes also listen, if they have peers."""
_MULTICAST_GROUP = "239.255.0.1"


def radio_profile(environment: Mapping[str, str]) -> str:
    root = Element("profiles", xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles")
    participant = SubElement(root, "participant", profile_name="radio", is_default_profile="true")
    builtin = SubElement(SubElement(participant, "rtps"), "builtin")
    _announce_seldom(SubElement(builtin, "discovery_config"))
    if peers := _static_peers(environment):
        _meet_on_known_ports(builtin, peers, domain_of(environment))
    return tostring(root, encoding="unicode")


def domain_of(environment: Mapping[str, str]) -> int:
    domain = environment.get("ROS_DOMAIN_ID", "")
    return int(domain) if domain.isdecimal() else 0


def discovery_port(domain: int, participant: int) -> int:
    """Return the unicast port that RTPS gives a participant for discovery."""
    return 7410 + 250 * domain + 2 * participant


def _announce_seldom(discovery: Element) -> None:
    """The default, every 3 s to every process, is more than a decided fleet's own messages."""
    _put(SubElement(discovery, "leaseDuration"), sec=50)
    _put(SubElement(discovery, "leaseAnnouncement"), sec=12)
    first = _put(SubElement(discovery, "initialAnnouncements"), count=12)
    _put(SubElement(first, "period"), sec=0, nanosec=500_000_000)


def _meet_on_known_ports(builtin: Element, peers: list[str], domain: int) -> None:
    """Fast DDS probes a peer's first four processes, which on a robot are its drivers and Nav2.

    A wider range would multiply the announcements. So each process listens on a second port,
    whatever started before it, and probes that one too. If it is taken, Fast DDS takes the next.
    """
    ports = [discovery_port(domain, participant) for participant in _FLEET_PARTICIPANTS]
    if ports[-1] > 65535:
        return
    # Naming one list drops the defaults of both. A locator with no port gets the usual one.
    _locators(builtin, "metatrafficUnicastLocatorList", [{}, {"port": ports[0]}])
    _locators(builtin, "metatrafficMulticastLocatorList", [{"address": _MULTICAST_GROUP}])
    probed = [{"address": peer, "port": port} for peer in peers for port in ports]
    _locators(builtin, "initialPeersList", probed)


def _static_peers(environment: Mapping[str, str]) -> list[str]:
    """Return their addresses, where Fast DDS's range of four applies."""
    discovery_range = environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "SUBNET"
    if (
        discovery_range != "SUBNET"  # for LOCALHOST, the RMW sets a range of 32
        or environment.get("ROS_LOCALHOST_ONLY") == "1"
        or environment.get("ROS_DISCOVERY_SERVER")
        or environment.get("ROS_DISTRO") == "humble"  # it has no static peers
    ):
        return []
    addresses = []
    for name in filter(None, environment.get("ROS_STATIC_PEERS", "").split(";")):
        with suppress(OSError, UnicodeError):  # the RMW names a peer that does not resolve
            addresses.append(socket.gethostbyname(name))
    return addresses


def _locators(parent: Element, tag: str, locators: list[dict[str, Any]]) -> None:
    element = SubElement(parent, tag)
    for fields in locators:
        _put(SubElement(SubElement(element, "locator"), "udpv4"), **fields)


def _put(parent: Element, **fields: object) -> Element:
    for tag, value in fields.items():
        SubElement(parent, tag).text = str(value)
    return parent
