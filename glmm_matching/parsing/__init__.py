"""Values from YAML and text, each with its file and line."""
