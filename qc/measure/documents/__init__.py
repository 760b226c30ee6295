"""What a delivery says of itself, and what follows from that."""
