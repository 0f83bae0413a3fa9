"""Stand-ins for real robots: the built-in simulator, Gazebo, and the demo."""
