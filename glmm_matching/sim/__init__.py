"""Virtual time, links and robot bodies."""
