"""The nodes as programs. Imports come late, so that Ctrl-C is quiet from the first moment."""

import gc
import os
import signal
import sys
import time
from argparse import ArgumentParser, Namespace
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glmm_matching.errors import InputError, suggestion
from glmm_matching.ros import dds
from glmm_matching.ros import require_ros as require_ros
from glmm_matching.ros.bringup.addresses import AddressWatch, addresses, needs_a_network
from glmm_matching.ros.bringup.catalogue import NODE_CLASSES, SEVERAL, node_class

if TYPE_CHECKING:
    from glmm_matching.ros.bringup.host import Host

PROGRAMS = (*NODE_CLASSES, SEVERAL)


class Signals:
    """Notes SIGINT and SIGTERM, so that nodes end between callbacks and not inside one."""

    def __init__(self, afterwards: signal.Handlers | None = None) -> None:
        self.received = False
        self._afterwards = afterwards

    def __enter__(self) -> "Signals":
        self._before = {n: signal.signal(n, self._note) for n in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler if self._afterwards is None else self._afterwards)

    def _note(self, *signal_and_frame: object) -> None:
        self.received = True


class _NodeError(InputError):
    """Bad input for one node, whose name starts the message."""


def main(program: str | None = None) -> int:
    """Run the node that the program is named after, or those it is given, until a signal."""
    program = program or Path(sys.argv[0]).stem
    # The arrays are small, and idle BLAS threads would spin on a robot's few cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # what is imported lives to the end, so the collector need never look at it
    # Until ROS has started there is nothing to tidy, and a crowded machine imports slowly.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    try:
        _run(_named_nodes(sys.argv[1:] if program == SEVERAL else [program]))
    except InputError as error:
        print(error if isinstance(error, _NodeError) else f"{program}: {error}", file=sys.stderr)
        return 2
    return 0


def _run(wanted: Namespace) -> None:
    require_ros()
    from glmm_matching.ros.bringup.host import Host

    classes = {name: node_class(name.rpartition("/")[2]) for name in wanted.names}
    watch = AddressWatch(addresses()) if needs_a_network(os.environ) else None
    # A launch passes Ctrl-C on, and that second signal must not kill a node as it exits.
    with Signals(afterwards=signal.SIG_IGN) as signals:
        with Host(sys.argv) as host:
            with dds.sparing_the_radio():
                for name, kind in classes.items():
                    if signals.received:
                        return
                    _add(host, name, kind, wanted.parameter_services)
            gc.freeze()
            gc.enable()
            _spin(host, signals, watch)
        if not signals.received:
            # Fast DDS derives this machine's id from its addresses, once in a process's life.
            os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def _add(host: "Host", name: str, kind: Any, has_parameter_services: bool) -> None:
    try:
        namespace = name.rpartition("/")[0]
        host.add(kind, namespace=namespace, start_parameter_services=has_parameter_services)
    except InputError as error:
        raise _NodeError(f"{name}: {error}") from error


def _spin(host: "Host", signals: Signals, watch: AddressWatch | None) -> None:
    """Run the nodes until a signal, or until they must start again on a new address."""
    log = host.nodes[0].get_logger()
    if watch and not watch.at_start:
        log.warning("this machine has no network address; its nodes start again when it has one")
    while not signals.received:
        host.spin(0.2)
        if watch and (new := watch.unused(addresses, host.sees_another_robot, time.monotonic())):
            log.warning(f"starting again, so that DDS uses the new address {min(new)}")
            return


def _named_nodes(words: list[str]) -> Namespace:
    parser = ArgumentParser(
        SEVERAL,
        usage="%(prog)s [--no-parameter-services] NODE [NODE ...] [--ros-args ...]",
        description="Run several nodes in one process.",
    )
    parser.add_argument("names", nargs="+", metavar="NODE", help="a full name, such as /r1/agent")
    parser.add_argument(
        "--no-parameter-services",
        dest="parameter_services",
        action="store_false",
        help="leave DDS less to discover",
    )
    wanted = parser.parse_args(list(takewhile(lambda word: word != "--ros-args", words)))
    for name in wanted.names:
        if (kind := name.rpartition("/")[2]) not in NODE_CLASSES:
            raise InputError(f"there is no node '{kind}'; {suggestion(kind, NODE_CLASSES)}")
        if wanted.names.count(name) > 1:
            raise InputError(f"{name} is named twice")
    return wanted
