"""What the readers of IASI products share."""
