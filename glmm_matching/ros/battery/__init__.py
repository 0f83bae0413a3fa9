"""The battery node, which stands in for a simulated robot's battery."""
