"""Leaving out the lines of an OASIS reply that add nothing to an energy price, before parsing.

Nothing here imports polars, so that the work can start before the rest of the package has loaded.
"""
