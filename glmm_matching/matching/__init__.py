"""Matching as a problem for the agents: a robot's logic and the matcher's, with no ROS."""
