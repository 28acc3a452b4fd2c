"""Mail waits in the database until a server, or the folder, has taken it."""
