"""Distance along the network, by the paper's methods."""
