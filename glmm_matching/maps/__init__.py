"""Nav2's maps, and the shortest ways on them. No ROS, and SciPy only once a way is sought."""
