"""What every app stands on: accounts, jobs, the API's common parts, and the request guards."""
