"""The adequacy test of Calbet (2016), section 3."""
