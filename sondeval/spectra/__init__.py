"""IASI channels, the Planck function and observed spectra."""
