# Six robots leave their chargers along two walls of a room, and gather in a circle.
version: 1
robots:
  - {name: r1, position: [-3, -2.2], heading: 0}
  - {name: r2, position: [-3, -1.2], heading: 0}
  - {name: r3, position: [-3, -0.2], heading: 0}
  - {name: r4, position: [-1.5, -3], heading: 1.57}
  - {name: r5, position: [-0.5, -3], heading: 1.57}
  - {name: r6, position: [0.5, -3], heading: 1.57}
targets:
  - {name: desk, position: [2.6, 0.8]}
  - {name: window, position: [1.7, 2.36]}
  - {name: shelf, position: [-0.1, 2.36]}
  - {name: sofa, position: [-1.0, 0.8]}
  - {name: lamp, position: [-0.1, -0.76]}
  - {name: door, position: [1.7, -0.76]}
network:
  matcher_link: edges
  delay: [0.2, 0.3]
  jitter: 0.05
  loss: 0.05
drive:
  radius: 0.18
  speed: 0.5
