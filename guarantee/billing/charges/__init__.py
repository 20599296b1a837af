"""What a late payment costs, and posting it."""
