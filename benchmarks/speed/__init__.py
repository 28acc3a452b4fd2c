"""How long they take, and in how much memory."""
