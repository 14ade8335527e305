"""The pictures that ``diracsea-plot`` draws."""
