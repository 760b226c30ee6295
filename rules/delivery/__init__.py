"""Rules on how a delivery is cut, named and packed."""
