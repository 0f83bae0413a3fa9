"""A target's life: assigned, arrived at, and then done, failed or released."""
