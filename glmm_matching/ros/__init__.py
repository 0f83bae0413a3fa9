"""The ROS 2 nodes, and what a launch needs to start them."""
