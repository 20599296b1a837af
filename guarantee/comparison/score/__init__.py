"""What designs change against a baseline, year by year."""
