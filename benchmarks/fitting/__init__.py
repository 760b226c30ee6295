"""The scripts that rebuild the screening's networks. They need the extra `fit`."""
