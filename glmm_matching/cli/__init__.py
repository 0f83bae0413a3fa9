"""The `glmm-matching` command."""
