"""Runs the dynamics to their end: agreement among the agents, the simulations, and `solve`."""
