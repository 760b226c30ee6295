"""Looking for seams that no seamline tells of."""
