\ mdkp_standard_formulation
Maximize
 objective: + 60 x_0 + 100.25 x_1 + 120 x_2 + 70 x_3
Subject To
 capacity_0: + 10 x_0 + 20 x_1 + 30 x_2 + 25 x_3 <= 50
 capacity_1: + 15 x_0 + 10 x_1 + 35 x_2 + 12 x_3 <= 40
Bounds
Binaries
 x_0 x_1 x_2 x_3
End
