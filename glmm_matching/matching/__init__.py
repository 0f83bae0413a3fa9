"""The matching: what passes between the robots and the matcher, and what both hold."""
