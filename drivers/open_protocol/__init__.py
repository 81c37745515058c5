"""Tightening controllers that speak Open Protocol."""
