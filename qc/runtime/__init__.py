"""What a run works with: workers, a cluster, the cache and its notes."""
