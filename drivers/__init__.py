"""Instruments behind small role interfaces."""
