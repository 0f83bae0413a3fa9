"""Each node's parameters, and how a scenario sets them. Nothing here needs ROS."""
