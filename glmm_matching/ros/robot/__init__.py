"""The nodes that run on a robot, and their parts. A station may run the matcher too."""
