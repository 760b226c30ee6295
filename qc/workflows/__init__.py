"""The order of the steps, and who runs them."""
