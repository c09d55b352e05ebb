"""From YAML to validated specs."""
