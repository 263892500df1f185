"""Boilers whose efficiency follows the temperatures."""
