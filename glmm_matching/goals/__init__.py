"""A goal's state on the robot, and Nav2's results."""
