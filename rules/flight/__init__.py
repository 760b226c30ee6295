"""Rules on the photo flight. A value that is only declared is marked as such."""
