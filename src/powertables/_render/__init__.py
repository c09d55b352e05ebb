"""The table model and the formats that it is written in."""
