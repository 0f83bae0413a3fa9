# A hall of 14 m x 8 m with four racks, as Nav2's map server reads it.
image: warehouse_map.png
mode: trinary
resolution: 0.05
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
