"""Certificates and plots."""
