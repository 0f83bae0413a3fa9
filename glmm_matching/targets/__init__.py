"""The table of targets, their life cycle, and users' edits."""
