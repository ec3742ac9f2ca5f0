"""Runs a `Program` through the C++ core."""
