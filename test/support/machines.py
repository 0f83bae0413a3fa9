"""Machines for a test: each has a network namespace, shared memory and an id of its own."""

import subprocess
import uuid

_BOOT = """
mount -t tmpfs shm /dev/shm && ip link set lo up || exit
if [ -f /etc/machine-id ]; then
  echo "$0" > /dev/shm/machine-id && mount --bind /dev/shm/machine-id /etc/machine-id || exit
fi
echo up; read -r _
"""


class Machine:
    """Its namespaces last until `close`, or until the test's process dies."""

    def __init__(self):
        command = "unshare", "--net", "--mount", "sh", "-c", _BOOT, uuid.uuid4().hex
        self._holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._holder.stdout.readline() == b"up\n"
        self.pid = self._holder.pid
        self.shell = "nsenter", f"--target={self.pid}", "--net", "--mount", "--wd=."
        """What a command starts with, to run on this machine."""

    def run(self, *command, **options):
        options |= {"check": True, "stdout": subprocess.PIPE, "text": True}
        return subprocess.run([*self.shell, *command], **options).stdout

    def ip(self, words):
        return self.run("ip", *words.split())

    def cable(self, other, device):
        """Join the two by a device of this name, which is up but has no address."""
        self.ip(f"link add name {device} type veth peer name {device} netns {other.pid}")
        for end in (self, other):
            end.ip(f"link set dev {device} up")

    def close(self):
        self._holder.communicate()
