"""Where things are on the map. A network's own shapes need only NumPy; the rest needs the geo extra."""
