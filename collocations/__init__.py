"""Sites, uploads, launches, granules, footprints and the matchups between them."""
