"""From a file's bytes to text, YAML values or a sheet of cells. Nothing here knows any statistics."""
