"""From a file of payments to the ledger."""
