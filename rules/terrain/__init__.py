"""Rules on a delivered terrain model."""
