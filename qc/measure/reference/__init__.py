"""The lot against an earlier or better orthophoto."""
