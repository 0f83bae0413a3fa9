"""What a decided fleet sends. It runs in a network namespace that has nothing but loopback."""

import json
import multiprocessing
import os
import socket
import struct
import subprocess
import sys
import time
from collections import Counter

ROBOTS = 10
_AT_REST = 12.0
"""Seconds: one whole round of Fast DDS's announcements."""
_DRIVING = 2.0
_ETH_P_IP, _SOL_PACKET, _PACKET_STATISTICS = 0x0800, 263, 6
_ETHERNET_HEADER = 14
_DISCOVERY_WRITER = bytes.fromhex("000100c2")


def measure(matcher_link: str) -> dict[str, float]:
    """Return kB/s by kind, or nothing where namespaces cannot be made."""
    isolated = "unshare", "--map-root-user", "--net"
    try:
        subprocess.run([*isolated, "ip", "link"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return {}
    command = *isolated, sys.executable, "-m", "benchmarks.traffic", matcher_link
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def _measure_here(matcher_link: str) -> dict[str, float]:
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise SystemExit("this must run in a network namespace of its own")
    subprocess.run(["ip", "link", "set", "lo", "up", "multicast", "on"], check=True)
    subprocess.run(["ip", "route", "add", "224.0.0.0/4", "dev", "lo"], check=True)
    # As between real robots: discovery by multicast, and no shared memory.
    os.environ |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    from benchmarks.live import fleet_of

    with multiprocessing.Pool(1) as sniffer, fleet_of(ROBOTS, matcher_link) as fleet:
        fleet.spawn()
        fleet.wait(lambda: fleet.results)
        rates = {}
        for phase, seconds in (("driving", _DRIVING), ("at rest", _AT_REST)):
            if phase == "at rest":
                fleet.wait_for_arrival()
            counted = sniffer.apply_async(_count, [seconds])
            fleet.wait(counted.ready)
            rates[phase] = counted.get()
    driving, rest = rates["driving"], rates["at rest"]
    return {
        "at rest, without odometry": rest["messages"] + rest["announcements"],
        "of that, DDS's announcements": rest["announcements"],
        "driving, without odometry": driving["messages"] + driving["announcements"],
        "of odometry": rest["odometry"],
    }


def _count(seconds: float) -> Counter[str]:
    rates: Counter[str] = Counter()
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(_ETH_P_IP)) as tap:
        tap.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 24)
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            packet = tap.recv(1 << 17)
            rates[_kind(packet)] += (len(packet) - _ETHERNET_HEADER) / seconds / 1000
        _, missed = struct.unpack("II", tap.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))
    if missed:
        raise RuntimeError(f"{missed} packets went uncounted: the machine is too busy")
    return rates


def _kind(packet: bytes) -> str:
    if b"/base_link" in packet:
        return "odometry"
    return "announcements" if _DISCOVERY_WRITER in packet else "messages"


if __name__ == "__main__":
    print(json.dumps(_measure_here(sys.argv[1])))
