"""Seams: where they run, and what is measured along them."""
