"""Issuing a run, reading it back and verifying it."""
