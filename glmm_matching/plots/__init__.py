"""Pictures of a run, drawn with no window."""
