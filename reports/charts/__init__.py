"""Charts, each drawn from the result alone and returned as SVG."""
