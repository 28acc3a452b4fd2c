"""All that stands between a forward model's radiance and the one that a sonde is judged by.

A ``calibration`` holds what is known beforehand, to which a policy may add its ``channel_bias``.
The ``doubts`` are what is not known: a few patterns, whose amounts are fitted to each spectrum.
"""
