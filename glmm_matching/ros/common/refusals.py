"""Turns what ROS 2 refuses to make, as SROS 2 does without permission, into a clear error."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from glmm_matching.errors import InputError


def is_secured() -> bool:
    return os.environ.get("ROS_SECURITY_ENABLE") == "true"


@contextmanager
def explained(attempt: str) -> Iterator[None]:
    """Raise `InputError` if rcl fails at this attempt, such as "publish on /glmm/edit"."""
    try:
        yield
    except RuntimeError as error:
        if type(error).__name__ != "RCLError":  # not every release exports the class
            raise
        cause = " ".join(re.sub(r", at \S+:\d+", "", str(error)).split())
        hint = (
            ". SROS 2 is on: check that this is the right enclave, and that its keys were made "
            "from this scenario, for this ROS_DOMAIN_ID"
        )
        raise InputError(f"ROS 2 refuses to {attempt} ({cause}){hint * is_secured()}") from error
