position
2 0
4 3
scenario1
-4 3.5
scenario2
-4.5 4
scenario3
-3.5 5
