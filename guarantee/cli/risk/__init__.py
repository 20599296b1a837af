"""The commands of the risk models."""
