position
1 0
1 1
scenario1
3 5
scenario2
3 5
scenario3
3 4
scenario4
2 5
