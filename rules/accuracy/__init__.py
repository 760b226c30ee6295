"""Rules on position, judged on check points."""
