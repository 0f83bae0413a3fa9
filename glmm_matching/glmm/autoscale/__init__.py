"""Self-scaling, which is not in the paper: the agents choose units in which its gains work."""
