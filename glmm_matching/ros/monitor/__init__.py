"""The monitor node, which draws the fleet for RViz."""
