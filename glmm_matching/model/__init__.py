"""The types that every other package shares. It holds no logic of the fleet's."""
