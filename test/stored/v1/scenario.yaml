# Every key of format version 1. Later releases must read this file as it is.
version: 1
robots:
  - {name: r1, position: [12, 80.5], heading: 1.5}
  - {name: Süd, namespace: south, position: [3, 4, 1], range: 60, ros: {follower: false}}
  - {name: r3, position: [0, 0]}
targets: targets.csv
costs: costs.csv
forbidden: [[r1, gate]]
network:
  edges: [[r1, Süd], [Süd, r3]]
  delay: [0.2, 0.3]
  jitter: 0.05
  loss: 0.1
  seed: 7
  matcher_link: delayed
solver: {preset: fast, tolerance: 0.01, timeout: 100, patience: 30}
drive: {radius: 0.2, speed: 0.3}
ros:
  prefix: /site
  frame: world
  pose_topic: /mocap/{robot}
  pose_type: PoseStamped
  odom_frame: start
  cost_topic: lengths
  cmd_vel_topic: wheels
  stamped_cmd_vel: true
  follower: true
