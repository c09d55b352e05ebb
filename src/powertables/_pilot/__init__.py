"""From pilot data to counts, measures and a plan."""
