"""How the commands for a running fleet reach it."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from glmm_matching.cli.table import printable
from glmm_matching.client import FleetClient
from glmm_matching.model.limits import MAX_SECONDS
from glmm_matching.parsing import units
from glmm_matching.parsing.value import Value
from glmm_matching.scenario import ros_names

NOT_DONE = 1


@contextmanager
def connect(options: Namespace) -> Iterator[FleetClient]:
    """Open a client by the flags `--prefix` and `--timeout`."""
    prefix = ros_names.namespace(Value(options.prefix, "--prefix"))
    timeout = Value(options.timeout, "--timeout").positive("the time-out", MAX_SECONDS, units.TIME)
    with FleetClient(prefix, timeout=timeout) as fleet:
        yield fleet


def wait_for_end(
    fleet: FleetClient, name: str, options: Namespace, extra: Mapping[str, object] | None = None
) -> int:
    """Wait for a target to end, print how, and return the exit status. `extra` is for `--json`."""
    sys.stdout.flush()
    outcome = fleet.wait(name)
    if options.json:
        print(json.dumps({**(extra or {}), **vars(outcome), "done": outcome.done}))
    elif outcome.done:
        print(f"{name} is done, by {', '.join(outcome.robots)}")
    else:
        verb = "given up" if outcome.state == "failed" else outcome.state
        print(printable(f"{name} was {verb}: {outcome.reason}"))
    return 0 if outcome.done else NOT_DONE
