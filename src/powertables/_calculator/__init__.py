"""One question or a small grid, as the command line and the browser both ask it."""
