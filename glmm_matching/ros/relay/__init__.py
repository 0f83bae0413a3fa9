"""The relay node."""
