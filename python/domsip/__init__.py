"""Two-stage stochastic mixed-integer programs under stochastic dominance constraints."""
