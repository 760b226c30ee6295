"""From pixels and geometry to evidence."""
