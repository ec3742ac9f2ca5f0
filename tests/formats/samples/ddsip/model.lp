\ A stall orders papers, then sells what it can.
Maximize
 profit: 5 sell - 2 F_order + scrap + 1
Subject To
 scene: sell <= 4
 stock: sell + scrap - F_order <= 0
 van: 2 F_order <= 19
Bounds
 F_order <= 20
Generals
 F_order
End
