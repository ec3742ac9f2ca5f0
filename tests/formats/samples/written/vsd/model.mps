* Written by domsip, file format 1
NAME          domsip
ROWS
 N  obj
 L  space
 G  demand
 L  heat
 L  dough
 L  cost
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    oven_01   obj       3
    oven_01   space     2
    oven_01   heat      -4
    oven_01   cost      3
    flour_01  obj       1
    flour_01  space     1
    flour_01  dough     -2
    flour_01  cost      1
    MARKER    'MARKER'                 'INTEND'
    bake      demand    1
    bake      heat      1
    bake      dough     1
    bake      cost      0.5
    buy       demand    1
    buy       cost      4
    v         cost      -1
RHS
    RHS       space     12
BOUNDS
 UP BND       oven_01   3
 UP BND       flour_01  6
ENDATA
