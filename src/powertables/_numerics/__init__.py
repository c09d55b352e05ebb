"""Distributions, root finding, enumeration and sampling on whole arrays."""
