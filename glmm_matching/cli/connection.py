"""How the commands for a running fleet reach it."""

import json
import signal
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
_SIGNALS = signal.SIGINT, signal.SIGTERM


@contextmanager
def connect(options: Namespace) -> Iterator[FleetClient]:
    """Open a client by the flags `--prefix` and `--timeout`."""
    prefix = ros_names.namespace(Value(options.prefix, "--prefix"))
    timeout = Value(options.timeout, "--timeout").positive("the time-out", MAX_SECONDS, units.TIME)
    # Either signal ends a wait, and lets DDS tidy up.
    before = {n: signal.signal(n, signal.default_int_handler) for n in _SIGNALS}
    try:
        with FleetClient(prefix, timeout=timeout) as fleet:
            yield fleet
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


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
