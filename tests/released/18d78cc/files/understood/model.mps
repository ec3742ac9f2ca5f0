* Written by domsip, file format 1
NAME          domsip
ROWS
 N  obj
 L  first_0
 G  scenario_0
 L  cost
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    ovens[0]_01  obj       7
    ovens[0]_01  first_0   1
    ovens[0]_01  scenario_0  3
    ovens[0]_01  cost      7
    ovens[1]_01  obj       10
    ovens[1]_01  first_0   1
    ovens[1]_01  scenario_0  5
    ovens[1]_01  cost      10
    MARKER    'MARKER'                 'INTEND'
    overtime  scenario_0  1
    overtime  cost      4
    v         cost      -1
RHS
    RHS       first_0   7
    RHS       scenario_0  7
BOUNDS
 UP BND       ovens[0]_01  6
 UP BND       ovens[1]_01  6
ENDATA
