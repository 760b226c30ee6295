"""Check points: surveyed ones, and those matched against a reference."""
