"""Shows things: a result in, pages and text out. Internal; use `qc`."""
