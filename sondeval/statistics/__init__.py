"""How good a retrieval is, from an ensemble of pairs: docs/concepts/statistics.md."""
