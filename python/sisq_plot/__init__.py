"""Figures from the JSON results of sisq's drivers."""
