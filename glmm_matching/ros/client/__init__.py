"""Reaching a running fleet from a program."""
