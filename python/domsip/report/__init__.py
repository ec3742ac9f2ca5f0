"""Turns a `Solution` into what people read: results, tables, the console and plots."""
