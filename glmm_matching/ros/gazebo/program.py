"""The Gazebo that is installed, and what keeps one launch's world from another's."""

import os
import re
import secrets
import subprocess

from glmm_matching.errors import InputError

_OLDEST = 7
"""The first major version whose plugins have the names that the world uses."""


def require_gazebo() -> None:
    try:
        answer = subprocess.run(["gz", "sim", "--versions"], capture_output=True).stdout
    except OSError:
        answer = None
    versions = re.findall(rb"^(\d+)\.\d+\.\d+", answer or b"", re.MULTILINE)
    if not any(int(major) >= _OLDEST for major in versions):
        cause = "there is no `gz` on the PATH" if answer is None else "`gz sim --versions` has none"
        raise InputError(
            f"gazebo.launch.py needs Gazebo Harmonic or later, and {cause}. ROS 2 Jazzy and later "
            "bring it with ros_gz_sim, once sourced; Humble's Fortress and Gazebo Classic will "
            "not do. sim.launch.py needs no Gazebo"
        )


def partition() -> str:
    """Return the user's GZ_PARTITION, or else one that no other launch has."""
    return os.environ.get("GZ_PARTITION") or f"glmm_{secrets.token_hex(4)}"
