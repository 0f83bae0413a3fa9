"""The watchdog node, which stops Gazebo's robots when their commands cease."""
