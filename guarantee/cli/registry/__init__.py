"""The commands that keep a registry."""
