"""A client of the EUMETSAT Data Store, through eumdac."""
