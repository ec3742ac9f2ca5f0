Names
stock scrap
scen
2
scen
1
scen
1
