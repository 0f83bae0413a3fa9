"""The follower's pilot, which drives a round differential-drive robot. No ROS.

`Pilot` and `Notice` speak in metres. Behind them, points are complex numbers and lengths are in
robot radii, so two robots touch at 2.
"""
