"""Finding the unknown of any model, and what a design must declare for that. Nothing here names a test."""
