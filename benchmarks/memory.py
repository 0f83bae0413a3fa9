"""This process's memory."""

from pathlib import Path


def peak_bytes() -> int:
    """`getrusage` would count the peak of the process that started this one."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
