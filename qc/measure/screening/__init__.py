"""Marking what may be cloud, shadow, snow, a hot spot, smear or a flat patch, for a person."""
