"""Plans as they are filed: their fields, the columns derived from them, and their plausibility."""
