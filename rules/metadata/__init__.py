"""Rules on what a delivery says about itself."""
