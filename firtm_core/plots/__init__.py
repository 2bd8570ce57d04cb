"""Plots. Only this package and the course import Matplotlib."""
