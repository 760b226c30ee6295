"""The order of a check. `steps.py` shows it."""
