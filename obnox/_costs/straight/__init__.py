"""Distance in a straight line. docs/straight.md has the method."""
