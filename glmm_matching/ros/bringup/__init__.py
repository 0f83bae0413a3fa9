"""From a scenario to running nodes."""
