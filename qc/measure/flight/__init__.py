"""The photo flight: frames, exposures, the sun and the terrain model."""
