# Five rooms along a corridor, 10 m x 7 m, as Nav2's map server reads it.
image: office_map.png
mode: trinary
resolution: 0.05
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
