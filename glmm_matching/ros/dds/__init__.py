"""Profiles for Fast DDS, which reads them when a process makes its first node."""

import os
from pathlib import Path

PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_PROFILES_IN_WORKING_DIRECTORY = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def use_profile(name: str) -> None:
    import rclpy

    older, newer = PROFILE_VARIABLES
    is_kilted_or_later = hasattr(rclpy, "InitContextManager")  # it warns of the older name
    os.environ[newer if is_kilted_or_later else older] = str(Path(__file__).with_name(name))


def spare_the_radio() -> None:
    """Have Fast DDS announce this process less often, unless its user has a profile."""
    is_named = any(name in os.environ for name in PROFILE_VARIABLES)
    if not is_named and not any(map(os.path.exists, _PROFILES_IN_WORKING_DIRECTORY)):
        use_profile("sparing.xml")
