"""Surge studies: reports, hand formulas, sweeps, sizing and EPANET import."""
