"""Decides things: evidence and a spec in, findings and a verdict out. Internal; use `qc`."""
