* Written by domsip, file format 1
* Deterministic equivalent; first-stage columns: 2
NAME          domsip
ROWS
 N  obj
 L  first_0
 G  scenario_0_s1
 E  outcome_s1
 G  scenario_0_s2
 E  outcome_s2
 G  scenario_0_s3
 E  outcome_s3
 G  scenario_0_s4
 E  outcome_s4
 L  dominance1
 L  dominance2
 L  dominance3
 L  dominance4
 L  dominance5
 L  dominance6
 L  dominance7
 L  dominance8
 L  dominance9
 L  dominance10
 L  dominance11
 L  dominance12
 L  dominance13
 L  dominance14
 L  dominance15
 L  dominance16
 L  dominance17
 L  dominance18
 L  dominance19
 L  dominance20
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    ovens[0]  obj       7
    ovens[0]  first_0   1
    ovens[0]  scenario_0_s1  3
    ovens[0]  outcome_s1  7
    ovens[0]  scenario_0_s2  3
    ovens[0]  outcome_s2  7
    ovens[0]  scenario_0_s3  3
    ovens[0]  outcome_s3  7
    ovens[0]  scenario_0_s4  2
    ovens[0]  outcome_s4  7
    ovens[1]  obj       10
    ovens[1]  first_0   1
    ovens[1]  scenario_0_s1  5
    ovens[1]  outcome_s1  10
    ovens[1]  scenario_0_s2  5
    ovens[1]  outcome_s2  10
    ovens[1]  scenario_0_s3  4
    ovens[1]  outcome_s3  10
    ovens[1]  scenario_0_s4  5
    ovens[1]  outcome_s4  10
    MARKER    'MARKER'                 'INTEND'
    overtime_s1  scenario_0_s1  1
    overtime_s1  outcome_s1  4
    outcome_s1  outcome_s1  -1
    outcome_s1  dominance1  1
    outcome_s1  dominance6  1
    outcome_s1  dominance11  1
    outcome_s1  dominance16  1
    overtime_s2  scenario_0_s2  1
    overtime_s2  outcome_s2  4
    outcome_s2  outcome_s2  -1
    outcome_s2  dominance2  1
    outcome_s2  dominance7  1
    outcome_s2  dominance12  1
    outcome_s2  dominance17  1
    overtime_s3  scenario_0_s3  1
    overtime_s3  outcome_s3  4
    outcome_s3  outcome_s3  -1
    outcome_s3  dominance3  1
    outcome_s3  dominance8  1
    outcome_s3  dominance13  1
    outcome_s3  dominance18  1
    overtime_s4  scenario_0_s4  1
    overtime_s4  outcome_s4  4
    outcome_s4  outcome_s4  -1
    outcome_s4  dominance4  1
    outcome_s4  dominance9  1
    outcome_s4  dominance14  1
    outcome_s4  dominance19  1
    MARKER    'MARKER'                 'INTORG'
    excess1   dominance1  -43
    excess1   dominance5  1.6
    excess2   dominance2  -43
    excess2   dominance5  3.2
    excess3   dominance3  -43
    excess3   dominance5  2.4
    excess4   dominance4  -43
    excess4   dominance5  0.8
    excess5   dominance6  -25
    excess5   dominance10  1.6
    excess6   dominance7  -25
    excess6   dominance10  3.2
    excess7   dominance8  -25
    excess7   dominance10  2.4
    excess8   dominance9  -25
    excess8   dominance10  0.8
    MARKER    'MARKER'                 'INTEND'
    excess9   dominance11  -1
    excess9   dominance15  1.6
    excess10  dominance12  -1
    excess10  dominance15  3.2
    excess11  dominance13  -1
    excess11  dominance15  2.4
    excess12  dominance14  -1
    excess12  dominance15  0.8
    excess13  dominance16  -1
    excess13  dominance20  1.6
    excess14  dominance17  -1
    excess14  dominance20  3.2
    excess15  dominance18  -1
    excess15  dominance20  2.4
    excess16  dominance19  -1
    excess16  dominance20  0.8
RHS
    RHS       first_0   7
    RHS       scenario_0_s1  7
    RHS       scenario_0_s2  12
    RHS       scenario_0_s3  19
    RHS       scenario_0_s4  26
    RHS       dominance1  45
    RHS       dominance2  45
    RHS       dominance3  45
    RHS       dominance4  45
    RHS       dominance5  3.20000000032
    RHS       dominance6  63
    RHS       dominance7  63
    RHS       dominance8  63
    RHS       dominance9  63
    RHS       dominance10  0.80000000008
    RHS       dominance11  42
    RHS       dominance12  42
    RHS       dominance13  42
    RHS       dominance14  42
    RHS       dominance15  94.79999999999998
    RHS       dominance16  60
    RHS       dominance17  60
    RHS       dominance18  60
    RHS       dominance19  60
    RHS       dominance20  30
BOUNDS
 UP BND       ovens[0]  6
 UP BND       ovens[1]  6
 MI BND       outcome_s1
 UP BND       outcome_s1  85
 MI BND       outcome_s2
 UP BND       outcome_s2  85
 MI BND       outcome_s3
 UP BND       outcome_s3  85
 MI BND       outcome_s4
 UP BND       outcome_s4  85
 UP BND       excess1   1
 UP BND       excess2   1
 UP BND       excess3   1
 UP BND       excess4   1
 UP BND       excess5   1
 UP BND       excess6   1
 UP BND       excess7   1
 UP BND       excess8   1
ENDATA
