"""Measures of image quality. Each takes squares of pixels on the 8-bit scale."""
