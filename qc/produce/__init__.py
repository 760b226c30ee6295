"""The order of production: rectify, mosaic and orient."""
