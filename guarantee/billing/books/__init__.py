"""The ledger as people keep and read it."""
