"""Process design: the accuracy that a flight and a terrain model can give."""
