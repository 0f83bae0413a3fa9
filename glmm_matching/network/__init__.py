"""Edges between nodes, and the messages on them. It knows nothing of matching."""
