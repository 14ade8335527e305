"""One module for each figure of make_figures.py. Its `make` runs, measures and draws."""
