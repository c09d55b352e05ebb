"""Configs, users' files and the grids of cells that they describe."""
