"""Expanding a grid into cells, computing them, and arranging the tidy results."""
