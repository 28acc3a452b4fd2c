"""From a saved selection to frozen members, and from those to statistics."""
