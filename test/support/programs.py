"""Processes that a test starts, and that never outlive it."""

import contextlib
import os
import signal
import subprocess
import sys
import time

from glmm_matching.ros.common.parameters import write_file

PATIENCE = 120
"""Seconds before a wait fails. It is only reached when something is broken."""
_TIME_TO_END = 10


class Program(subprocess.Popen):
    """A process in a session of its own, whose output goes to a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as file:
            super().__init__(command, stdout=file, stderr=file, start_new_session=True, **options)

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def signal_all(self, number):
        """Signal the whole process group, as a terminal does."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def wait_for_output(self, words, times=1):
        deadline = time.monotonic() + PATIENCE
        while self.output.count(words) < times:
            assert self.poll() is None, self.output
            assert time.monotonic() < deadline, f"it never said {words!r}"
            time.sleep(0.05)

    def assert_ends_quietly(self):
        self.signal_all(signal.SIGINT)
        assert self.wait(PATIENCE) == 0, self.output
        assert "Traceback" not in self.output


class Programs(list):
    """The programs that one test has started."""

    def __init__(self, folder):
        self.folder = folder

    def start(self, *command, **options):
        log = self.folder / f"{len(self)}.log"
        self.append(Program([str(word) for word in command], log, **options))
        return self[-1]

    def node(self, executable, *ros_arguments, before=(), **options):
        module = sys.executable, "-m", "glmm_matching.ros"
        return self.start(*before, *module, executable, "--ros-args", *ros_arguments, **options)

    def spec(self, spec, **options):
        file = write_file({spec.name: spec.parameters}, self.folder / f"{len(self)}.yaml")
        arguments = "-r", f"__ns:=/{spec.namespace}", "--params-file", file
        return self.node(spec.executable, *arguments, **options)

    def nodes(self, names, *ros_arguments, before=()):
        module = sys.executable, "-m", "glmm_matching.ros"
        return self.start(*before, *module, "nodes", *names, "--ros-args", *ros_arguments)

    def process(self, process, *ros_arguments, **options):
        """Start one of a launch's processes, on simulated time."""
        file = process.write_file(self.folder / f"{len(self)}.yaml", use_sim_time=True)
        return self.nodes(process.arguments, "--params-file", file, *ros_arguments, **options)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        # Ctrl-C first: a killed node's shared memory can deafen a later node in its domain.
        running = [program for program in self if program.poll() is None]
        for program in running:
            program.signal_all(signal.SIGINT)
        for program in running:
            try:
                program.wait(_TIME_TO_END)
            except subprocess.TimeoutExpired:
                program.signal_all(signal.SIGKILL)
                program.wait()
        for program in self:
            print(*program.args, f"\n{program.output}")  # pytest shows it on a failure
