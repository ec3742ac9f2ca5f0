\ Written by domsip, file format 1
\ Deterministic equivalent; first-stage columns: 14
Maximize
 obj: + 0 crates(0,0) + 0 crates(0,1) + 0 crates(0,2) + 0 crates(1,0) + 0 crates(1,1) + 0 crates(1,2) + 0 stall + 0 debt + 0 helper8 + 0 helper9 + 0 helper10 + 0 helper11 + 0 helper12 + 0 helper13
   + 0 sold(0)_s1 + 0 sold(1)_s1 + 0 sold(2)_s1 + 0 helper17_s1 - 0.3333333333333333 outcome_s1 + 0 sold(0)_s2 + 0 sold(1)_s2 + 0 sold(2)_s2 + 0 helper17_s2 - 0.3333333333333333 outcome_s2
   + 0 sold(0)_s3 + 0 sold(1)_s3 + 0 sold(2)_s3 + 0 helper17_s3 - 0.3333333333333333 outcome_s3 + 0 excess1 + 0 excess2 + 0 excess3 + 0 excess4 + 0 excess5 + 0 excess6
Subject To
 first_0(0): + 1 crates(0,0) - 9 stall <= 0
 first_0(1): + 1 crates(0,1) - 9 stall <= 0
 first_0(2): + 1 crates(0,2) - 9 stall <= 0
 first_0(3): + 1 crates(1,0) - 9 stall <= 0
 first_0(4): + 1 crates(1,1) - 9 stall <= 0
 first_0(5): + 1 crates(1,2) - 9 stall <= 0
 first_1: + 3 stall + 1 debt = 0
 first_2(0): + 1 crates(0,0) + 1 crates(1,0) <= 8
 first_2(1): + 1 crates(0,0) + 1 crates(0,1) + 1 crates(1,0) + 1 crates(1,1) <= 15
 first_2(2): + 1 crates(0,0) + 1 crates(0,1) + 1 crates(0,2) + 1 crates(1,0) + 1 crates(1,1) + 1 crates(1,2) - 1 debt <= 21
 first_maximum_1(0): - 1 crates(0,0) + 1 crates(0,1) - 1 crates(1,0) + 1 crates(1,1) - 1 helper8 <= 0
 first_maximum_1(1): - 1 crates(0,1) + 1 crates(0,2) - 1 crates(1,1) + 1 crates(1,2) - 1 helper9 <= 0
 first_maximum_2(0): + 1 crates(0,0) - 1 crates(0,1) + 1 crates(1,0) - 1 crates(1,1) - 1 helper8 <= 0
 first_maximum_2(1): + 1 crates(0,1) - 1 crates(0,2) + 1 crates(1,1) - 1 crates(1,2) - 1 helper9 <= 0
 first_maximum_3(0): + 1 crates(0,0) - 1 helper10 <= 0
 first_maximum_4(0): + 1 crates(1,1) - 1 helper10 <= 0
 first_maximum_6(0): + 1 crates(0,0) + 1 crates(1,0) - 1 helper11 <= 6
 first_maximum_6(1): + 1 crates(0,1) + 1 crates(1,1) - 1 helper12 <= 7.333333333333333
 first_maximum_6(2): + 1 crates(0,2) + 1 crates(1,2) - 1 helper13 <= 6.333333333333333
 scenario_0(0)_s1: - 1 crates(0,0) - 1 crates(1,0) + 1 sold(0)_s1 <= 0
 scenario_0(1)_s1: - 1 crates(0,1) - 1 crates(1,1) + 1 sold(1)_s1 <= 0
 scenario_0(2)_s1: - 1 crates(0,2) - 1 crates(1,2) + 1 sold(2)_s1 <= 0
 scenario_maximum_1(0)_s1: - 1 sold(0)_s1 - 1 helper17_s1 <= 0
 outcome_s1: + 1 crates(0,0) + 1.3 crates(0,1) + 1.7 crates(0,2) + 1.6 crates(1,0) + 1.1 crates(1,1) + 1.2 crates(1,2) - 1 debt + 0.14285714285714285 helper8 + 0.14285714285714285 helper9
   + 0.09090909090909091 helper10 + 0.4 helper11 + 0.4 helper12 + 0.4 helper13 - 3.375 sold(0)_s1 - 3.375 sold(1)_s1 - 3.375 sold(2)_s1 + 0.1 helper17_s1 - 1 outcome_s1 = 0
 scenario_0(0)_s2: - 1 crates(0,0) - 1 crates(1,0) + 1 sold(0)_s2 <= 0
 scenario_0(1)_s2: - 1 crates(0,1) - 1 crates(1,1) + 1 sold(1)_s2 <= 0
 scenario_0(2)_s2: - 1 crates(0,2) - 1 crates(1,2) + 1 sold(2)_s2 <= 0
 scenario_maximum_1(0)_s2: - 1 sold(0)_s2 - 1 helper17_s2 <= 0
 outcome_s2: + 1 crates(0,0) + 1.3 crates(0,1) + 1.7 crates(0,2) + 1.6 crates(1,0) + 1.1 crates(1,1) + 1.2 crates(1,2) - 1 debt + 0.14285714285714285 helper8 + 0.14285714285714285 helper9
   + 0.09090909090909091 helper10 + 0.4 helper11 + 0.4 helper12 + 0.4 helper13 - 3.375 sold(0)_s2 - 3.375 sold(1)_s2 - 3.375 sold(2)_s2 + 0.1 helper17_s2 - 1 outcome_s2 = 0
 scenario_0(0)_s3: - 1 crates(0,0) - 1 crates(1,0) + 1 sold(0)_s3 <= 0
 scenario_0(1)_s3: - 1 crates(0,1) - 1 crates(1,1) + 1 sold(1)_s3 <= 0
 scenario_0(2)_s3: - 1 crates(0,2) - 1 crates(1,2) + 1 sold(2)_s3 <= 0
 scenario_maximum_1(0)_s3: - 1 sold(0)_s3 - 1 helper17_s3 <= 0
 outcome_s3: + 1 crates(0,0) + 1.3 crates(0,1) + 1.7 crates(0,2) + 1.6 crates(1,0) + 1.1 crates(1,1) + 1.2 crates(1,2) - 1 debt + 0.14285714285714285 helper8 + 0.14285714285714285 helper9
   + 0.09090909090909091 helper10 + 0.4 helper11 + 0.4 helper12 + 0.4 helper13 - 3.375 sold(0)_s3 - 3.375 sold(1)_s3 - 3.375 sold(2)_s3 + 0.1 helper17_s3 - 1 outcome_s3 = 0
 dominance1: + 1 outcome_s1 - 1 excess1 <= -22.5
 dominance2: + 1 outcome_s2 - 1 excess2 <= -22.5
 dominance3: + 1 outcome_s3 - 1 excess3 <= -22.5
 dominance4: + 1.3333333333333333 excess1 + 1.3333333333333333 excess2 + 1.3333333333333333 excess3 <= 15
 dominance5: + 1 outcome_s1 - 1 excess4 <= -18
 dominance6: + 1 outcome_s2 - 1 excess5 <= -18
 dominance7: + 1 outcome_s3 - 1 excess6 <= -18
 dominance8: + 1.3333333333333333 excess4 + 1.3333333333333333 excess5 + 1.3333333333333333 excess6 <= 6
Bounds
 0 <= crates(0,0) <= 9
 0 <= crates(0,1) <= 9
 0 <= crates(0,2) <= 5
 0 <= crates(1,0) <= 9
 0 <= crates(1,1) <= 9
 0 <= crates(1,2) <= 5
 0 <= stall <= 1
 -inf <= debt <= 0
 helper8 free
 helper9 free
 helper10 >= 2
 0 <= sold(0)_s1 <= 4
 0 <= sold(1)_s1 <= 6
 0 <= sold(2)_s1 <= 3
 helper17_s1 >= -5
 -inf <= outcome_s1 <= -12
 0 <= sold(0)_s2 <= 8
 0 <= sold(1)_s2 <= 5
 0 <= sold(2)_s2 <= 9
 helper17_s2 >= -5
 -inf <= outcome_s2 <= -12
 0 <= sold(0)_s3 <= 6
 0 <= sold(1)_s3 <= 11
 0 <= sold(2)_s3 <= 7
 helper17_s3 >= -5
 -inf <= outcome_s3 <= -12
Generals
 stall
End
