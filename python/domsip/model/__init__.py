"""The modelling language: expressions, stages and problems, lowered to a `Program`."""
