"""Rules on pixels that hold no image."""
