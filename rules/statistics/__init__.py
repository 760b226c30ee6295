"""Formulas that rules and reports share."""
