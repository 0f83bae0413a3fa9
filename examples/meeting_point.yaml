# The fleet for meeting_point.py. Only the names, the graph and the radio are used.
robots:
  - {name: r1, position: [0, 0]}
  - {name: r2, position: [8, 1]}
  - {name: r3, position: [7, 7]}
  - {name: r4, position: [1, 6]}
targets: []
network:
  topology: ring
  delay: [0.2, 0.3]
