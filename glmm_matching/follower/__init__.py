"""The built-in driver. Inside it, lengths are in robot radii and points are complex numbers."""
