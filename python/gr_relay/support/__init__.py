"""Helpers that know nothing of radios: errors, checks, units, settings and paths."""
