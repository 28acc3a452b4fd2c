"""How often the adequacy test decides wrongly, measured on simulated cases."""
