"""The paper's experiment, reproduced."""
