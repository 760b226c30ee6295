"""Seeded synthetic imagery with a known truth, for the demo."""
