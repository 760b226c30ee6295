"""The one pass over the tiles' pixels."""
