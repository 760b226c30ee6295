"""Rules that a person's eyes decide, through `orthoqc review`."""
