"""All that makes up data: spectra, the demo, campaigns, and cases with a known truth."""
