"""The cost over a network: one interface, in `cost`, and one package for each kind of distance."""
