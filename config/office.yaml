# Four robots in an office, with no base station. Two of them stand just across a wall from a
# target, so straight lines would choose wrongly.
version: 1
map: office_map.yaml
robots:
  - {name: r1, position: [2.8, 6.2], heading: 3.14}
  - {name: r2, position: [4.4, 0.7], heading: 1.57}
  - {name: r3, position: [7.2, 6.3], heading: 0}
  - {name: r4, position: [4.2, 3.5], heading: 0}
targets:
  - {name: printer, position: [4.0, 6.2], heading: 3.14}
  - {name: kitchen, position: [5.7, 0.7], heading: -1.57}
  - {name: mail, position: [0.7, 3.4], heading: 3.14}
  - {name: desk, position: [0.7, 1.0], heading: 0}
network:
  matcher_link: edges
  delay: [0.2, 0.3]
  jitter: 0.05
  loss: 0.05
drive:
  radius: 0.18
  speed: 0.5
