NAME          bakery
ROWS
 N  invest
 L  space
 G  demand
 L  heat
 L  dough
 L  cost
COLUMNS
    M1        'MARKER'                 'INTORG'
    oven_01   invest    3              space     2
    oven_01   heat      -4             cost      3
    flour_01  invest    1              space     1
    flour_01  dough     -2             cost      1
    M2        'MARKER'                 'INTEND'
    bake      demand    1              heat      1
    bake      dough     1              cost      0.5
    buy       demand    1              cost      4
    v         cost      -1
RHS
    rhs       space     12             cost      99
BOUNDS
 UP bnd       oven_01   3
 UP bnd       flour_01  6
ENDATA
