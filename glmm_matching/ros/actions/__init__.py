"""Nav2's actions, served for the whole fleet."""
