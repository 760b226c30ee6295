"""Pictures in which a geometric fault, or a check point, can be seen."""
