"""The local page on which a person inspects a lot."""
