"""The sounders and their channels, the Planck function and observed spectra."""
