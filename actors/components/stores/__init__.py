"""Stores with physics of their own."""
