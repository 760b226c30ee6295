"""Orientation from ground control: read, adjust, look for blunders, and write."""
