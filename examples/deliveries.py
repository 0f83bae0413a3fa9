"""Send three deliveries to a running fleet, and wait for each.

In one terminal:  ROS_DOMAIN_ID=7 glmm-matching run warehouse
In another:       ROS_DOMAIN_ID=7 python examples/deliveries.py
"""

import sys

from glmm_matching.client import FleetClient

# Where each load is picked up, and where it goes.
DELIVERIES = {
    "bolts": ((0.9, 2.6), (4.6, 4.6)),
    "paint": ((0.9, 5.6), (5.4, 6.6)),
    "tyres": ((9.4, 2.0), (13.1, 2.6)),
}


def main() -> int:
    with FleetClient() as fleet:
        for name, (source, sink) in DELIVERIES.items():
            fleet.add(name, source, work="load", then=[{"position": sink, "work": "unload"}])
        outcomes = [fleet.wait(name) for name in DELIVERIES]
    for outcome in outcomes:
        how = f"by {outcome.robots[0]}" if outcome.done else f"because {outcome.reason}"
        print(outcome.target, outcome.state, how)
    return 0 if all(outcome.done for outcome in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
