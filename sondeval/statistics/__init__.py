"""How good a retrieval is, from an ensemble of pairs. docs/statistics.md gives the methods."""
