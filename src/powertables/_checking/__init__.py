"""Comparison with published values and with stored outputs."""
