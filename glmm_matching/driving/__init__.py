"""Differential-drive robots on open ground, with no ROS."""
