"""Profiles for Fast DDS, which reads them when a process makes its first node."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from glmm_matching.ros.dds.radio_profile import radio_profile

PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PROFILES_IN_WORKING_DIRECTORY = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def stay_on_this_machine() -> None:
    os.environ[_profile_variable()] = str(Path(__file__).with_name("confined.xml"))


@contextmanager
def sparing_the_radio() -> Iterator[None]:
    """Make the process's first node in here, to use the radio profile unless the user has one."""
    is_named = any(name in os.environ for name in PROFILE_VARIABLES)
    if is_named or any(map(os.path.exists, _PROFILES_IN_WORKING_DIRECTORY)):
        yield
        return
    with tempfile.NamedTemporaryFile("w", prefix="glmm_matching_", suffix=".xml") as file:
        print(radio_profile(os.environ), file=file, flush=True)
        os.environ[variable := _profile_variable()] = file.name
        try:
            yield
        finally:
            del os.environ[variable]


def _profile_variable() -> str:
    import rclpy

    older, newer = PROFILE_VARIABLES
    is_kilted_or_later = hasattr(rclpy, "InitContextManager")  # it warns of the older name
    return newer if is_kilted_or_later else older
