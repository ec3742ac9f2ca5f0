Names
sell
scen
4
scen
6
scen
9
