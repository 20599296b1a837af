"""The actuary's commands."""
