"""Bounds on input, far above real use, so that a mistake is refused before it costs much."""

MAX_ROBOTS = 1000
MAX_TARGETS = 10_000
MAX_DEMAND = MAX_ROBOTS
MAX_STOPS = 1000
MAX_PRIORITY = 1000
MAX_NAMES = MAX_ROBOTS
"""In one list of capabilities or of robots."""
MAX_CSV_BYTES = 32 * 2**20
MAX_YAML_BYTES = 4 * 2**20
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 1_000_000
"""Counted with every alias expanded."""
MAX_NAME_LENGTH = 64
MAX_COORDINATE = 1e9
MAX_COST = 1e15
MAX_HEADING = 6.3
MAX_DELAY = 20.0
MAX_SECONDS = 1e9
MAX_BANDWIDTH = 1e12
MAX_SEED = 2**53
MAX_TOPIC_LENGTH = 120
MAX_FULL_TOPIC_LENGTH = 247
"""With the prefix and the namespaces. ROS 2 takes no more."""
MAX_PAPER_ROBOTS = 100
"""The paper's form sends 2·N² numbers on each edge."""
