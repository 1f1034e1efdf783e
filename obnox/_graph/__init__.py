"""Graphs as others hand them to us, as flat arrays, and in parts."""
