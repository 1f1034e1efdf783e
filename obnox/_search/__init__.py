"""The shortest-path searches that backends, methods and pictures share."""
