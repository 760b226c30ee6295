"""Rules on grey values and colour. Block targets are judged on the block, never on one tile."""
