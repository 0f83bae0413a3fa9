"""The RViz configuration, fitted to a scenario."""

import yaml

from glmm_matching.ros.topics import Topics
from glmm_matching.scenario.model import Scenario
from glmm_matching.share import share_path


def rviz_config(scenario: Scenario) -> str:
    config = yaml.safe_load(share_path("rviz/fleet.rviz").read_text(encoding="utf-8"))
    manager, topics = config["Visualization Manager"], Topics(scenario.prefix)
    (x, y), side = scenario.bounds()
    manager["Global Options"]["Fixed Frame"] = scenario.frame
    manager["Displays"][0]["Topic"]["Value"] = topics.of("markers")
    manager["Tools"][-1]["Topic"]["Value"] = topics.clicked_point
    manager["Views"]["Current"] |= {
        "Distance": 2 * side,  # the camera's 45° then take in the field and the status above it
        "Focal Point": {"X": x, "Y": y, "Z": 0},
        "Near Clip Distance": min(max(side / 500, 0.001), 100),
    }
    return yaml.safe_dump(config, sort_keys=False)
