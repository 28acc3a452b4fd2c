"""Temperature, ln q and skin temperature from one spectrum, by optimal estimation."""
