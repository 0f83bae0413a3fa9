"""The pads node, which shows the targets in Gazebo."""
