import argparse
from pathlib import Path

from benchmarks import (
    changes,
    chase,
    comparison,
    convex,
    driving,
    maps,
    processes,
    radio,
    running,
    shift,
)

PARTS = {
    "peers": comparison.peers,
    "layouts": comparison.layouts,
    "changes": changes.report,
    "shift": shift.report,
    "range": radio.report_range,
    "channel": radio.report_channel,
    "lists": radio.report_lists,
    "size": radio.report_size,
    "storage": radio.report_storage,
    "chase": chase.report,
    "convex": convex.report,
    "admm": convex.beside_admm,
    "running": running.report,
    "processes": processes.report,
    "maps": maps.report,
    "driving": driving.report,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print the tables.")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--sizes", type=int, nargs="+", choices=comparison.CASES, metavar="N")
    parser.add_argument("--cases", type=int, help="at most this many seeds for each size")
    parser.add_argument("--targets", type=int, help="in each shift, in place of its usual number")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the peers' times")
    parser.add_argument("--maps", type=Path, metavar="FOLDER", help="Nav2 maps to drive on")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"unknown part: {', '.join(unknown)}")
    for name in options.parts or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name](options)


if __name__ == "__main__":
    main()
