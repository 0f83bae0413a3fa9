"""The fleet in virtual time, and the model of a link."""
