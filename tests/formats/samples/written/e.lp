\ Written by domsip, file format 1
\ Deterministic equivalent; first-stage columns: 2
Minimize
 obj: + 3 oven_01 + 1 flour_01 + 0 bake_s1 + 0 buy_s1 + 0 outcome_s1 + 0 bake_s2 + 0 buy_s2 + 0 outcome_s2 + 0 bake_s3 + 0 buy_s3 + 0 outcome_s3 + 0 excess1 + 0 excess2 + 0 excess3
Subject To
 space: + 2 oven_01 + 1 flour_01 <= 12
 demand_s1: + 1 bake_s1 + 1 buy_s1 >= 4
 heat_s1: - 4 oven_01 + 1 bake_s1 <= 0
 dough_s1: - 2 flour_01 + 1 bake_s1 <= 0
 outcome_s1: + 3 oven_01 + 1 flour_01 + 0.5 bake_s1 + 3.5 buy_s1 - 1 outcome_s1 = 0
 demand_s2: + 1 bake_s2 + 1 buy_s2 >= 7.5
 heat_s2: - 4.5 oven_01 + 1 bake_s2 <= 0
 dough_s2: - 2 flour_01 + 1 bake_s2 <= 0
 outcome_s2: + 3 oven_01 + 1 flour_01 + 0.5 bake_s2 + 4 buy_s2 - 1 outcome_s2 = 0
 demand_s3: + 1 bake_s3 + 1 buy_s3 >= 11
 heat_s3: - 3.5 oven_01 + 1 bake_s3 <= 0
 dough_s3: - 2 flour_01 + 1 bake_s3 <= 0
 outcome_s3: + 3 oven_01 + 1 flour_01 + 0.5 bake_s3 + 5 buy_s3 - 1 outcome_s3 = 0
 dominance1: + 1 outcome_s1 - 1 excess1 <= 18
 dominance2: + 1 outcome_s2 - 1 excess2 <= 18
 dominance3: + 1 outcome_s3 - 1 excess3 <= 18
 dominance4: + 0.5 excess1 + 1 excess2 + 0.5 excess3 <= 11.25
Bounds
 0 <= oven_01 <= 3
 0 <= flour_01 <= 6
 -inf <= outcome_s1 <= 40.5
 -inf <= outcome_s2 <= 40.5
 -inf <= outcome_s3 <= 40.5
Generals
 oven_01 flour_01
End
