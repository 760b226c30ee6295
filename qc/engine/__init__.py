"""Production: from frames to a mosaic. It knows nothing of the rules."""
