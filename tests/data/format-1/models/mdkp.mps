NAME mdkp_standard_formulation FREE
OBJSENSE
    MAX
ROWS
 N objective
 L capacity_0
 L capacity_1
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x_0 objective 60
 x_0 capacity_0 10
 x_0 capacity_1 15
 x_1 objective 100.25
 x_1 capacity_0 20
 x_1 capacity_1 10
 x_2 objective 120
 x_2 capacity_0 30
 x_2 capacity_1 35
 x_3 objective 70
 x_3 capacity_0 25
 x_3 capacity_1 12
 MARKER 'MARKER' 'INTEND'
RHS
 RHS capacity_0 50
 RHS capacity_1 40
BOUNDS
 UP BND x_0 1
 UP BND x_1 1
 UP BND x_2 1
 UP BND x_3 1
ENDATA
