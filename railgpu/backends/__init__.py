"""Back ends run rounds of a population of chains. All give the same results, bit for bit."""
