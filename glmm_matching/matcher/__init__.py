"""The matcher's side: membership, scheduling, rounding, the certificate and the status."""
