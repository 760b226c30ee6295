"""The borders between tiles."""
