"""Acceptance sampling by attributes: plans, their risks, the draw and the switching rules."""
