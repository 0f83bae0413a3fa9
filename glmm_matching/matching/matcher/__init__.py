"""The matcher's side: the election, the roster, rounding and the certificate."""
