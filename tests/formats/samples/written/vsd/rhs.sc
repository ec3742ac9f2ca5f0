scenario1
0.25 4
scenario2
0.5 7.5
scenario3
0.25 11
