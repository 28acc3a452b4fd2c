"""From flights to reference profiles: corrections, the best estimate, and their recipes."""
