"""From a model to a `Program`, and from its solution back to the model.

quantities  what the measures act on in each scenario
columns     which unknown gets which columns
tables      the coefficients of every scenario, merged by position into one table a stage
stage       a table as matrix, sides and bounds
bounds      rows of one variable become bounds
sums        sums of measures become risk terms
assemble    two stages and the objective become a Program
lowered     the way back
"""
