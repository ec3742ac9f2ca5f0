scenario1
0.2 7
scenario2
0.4 12
scenario3
0.3 19
scenario4
0.1 26
