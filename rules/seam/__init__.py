"""Rules on the seams of a mosaic."""
