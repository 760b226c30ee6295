"""The structure of a GeoJSON file, for the readers of outlines and of metadata."""

from typing import Any

from shapely.errors import ShapelyError

# What taking JSON for GeoJSON raises when it is something else.
MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, ShapelyError)


def members_of(root: Any) -> Any:
    """The features of a collection. Any other object is its own only member."""
    return root.get("features", [root] if root else [])


def crs_properties(root: Any) -> Any:
    """The properties of the `crs` member, among which is its `name`."""
    return (root.get("crs") or {}).get("properties", {})
