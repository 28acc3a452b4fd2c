"""The error budget of a humidity retrieval (Borger 2018, section 4)."""
