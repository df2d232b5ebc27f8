"""The searches on instances, each in a package with its state, its pricing, its neighbours and its chain."""
