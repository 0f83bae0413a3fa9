"""What travels on an edge, and what an agent knows of its edges. Knows nothing of matching."""
