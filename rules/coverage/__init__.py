"""Rules on how the tiles cover the ground."""
