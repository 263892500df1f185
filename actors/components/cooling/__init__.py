"""Chillers and cooling towers."""
