* Written by domsip, file format 1
* Deterministic equivalent; first-stage columns: 2
NAME          domsip
ROWS
 N  obj
 L  space
 G  demand_s1
 L  heat_s1
 L  dough_s1
 E  outcome_s1
 G  demand_s2
 L  heat_s2
 L  dough_s2
 E  outcome_s2
 G  demand_s3
 L  heat_s3
 L  dough_s3
 E  outcome_s3
 L  dominance1
 L  dominance2
 L  dominance3
 L  dominance4
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    oven_01   obj       3
    oven_01   space     2
    oven_01   heat_s1   -4
    oven_01   outcome_s1  3
    oven_01   heat_s2   -4.5
    oven_01   outcome_s2  3
    oven_01   heat_s3   -3.5
    oven_01   outcome_s3  3
    flour_01  obj       1
    flour_01  space     1
    flour_01  dough_s1  -2
    flour_01  outcome_s1  1
    flour_01  dough_s2  -2
    flour_01  outcome_s2  1
    flour_01  dough_s3  -2
    flour_01  outcome_s3  1
    MARKER    'MARKER'                 'INTEND'
    bake_s1   demand_s1  1
    bake_s1   heat_s1   1
    bake_s1   dough_s1  1
    bake_s1   outcome_s1  0.5
    buy_s1    demand_s1  1
    buy_s1    outcome_s1  3.5
    outcome_s1  outcome_s1  -1
    outcome_s1  dominance1  1
    bake_s2   demand_s2  1
    bake_s2   heat_s2   1
    bake_s2   dough_s2  1
    bake_s2   outcome_s2  0.5
    buy_s2    demand_s2  1
    buy_s2    outcome_s2  4
    outcome_s2  outcome_s2  -1
    outcome_s2  dominance2  1
    bake_s3   demand_s3  1
    bake_s3   heat_s3   1
    bake_s3   dough_s3  1
    bake_s3   outcome_s3  0.5
    buy_s3    demand_s3  1
    buy_s3    outcome_s3  5
    outcome_s3  outcome_s3  -1
    outcome_s3  dominance3  1
    excess1   dominance1  -1
    excess1   dominance4  0.5
    excess2   dominance2  -1
    excess2   dominance4  1
    excess3   dominance3  -1
    excess3   dominance4  0.5
RHS
    RHS       space     12
    RHS       demand_s1  4
    RHS       demand_s2  7.5
    RHS       demand_s3  11
    RHS       dominance1  18
    RHS       dominance2  18
    RHS       dominance3  18
    RHS       dominance4  11.25
BOUNDS
 UP BND       oven_01   3
 UP BND       flour_01  6
 MI BND       outcome_s1
 UP BND       outcome_s1  40.5
 MI BND       outcome_s2
 UP BND       outcome_s2  40.5
 MI BND       outcome_s3
 UP BND       outcome_s3  40.5
ENDATA
