"""Where a grid's headings, records and totals are, and what its other text says."""
