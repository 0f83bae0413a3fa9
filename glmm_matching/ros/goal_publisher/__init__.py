"""The goal publisher node."""
