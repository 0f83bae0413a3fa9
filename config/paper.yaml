# The paper's case: five robots on a ring, in 100 m x 100 m, with delays of 0.2 to 0.3 s.
# The paper gives no positions, so these are our own. They have one clear optimum, which the
# paper's gains reach sooner than they do in most layouts.
version: 1
robots:
  - {name: r1, position: [23, 39]}
  - {name: r2, position: [44, 63]}
  - {name: r3, position: [40, 6]}
  - {name: r4, position: [73, 41]}
  - {name: r5, position: [80, 72]}
targets:
  - {name: t1, position: [69, 16]}
  - {name: t2, position: [52, 94]}
  - {name: t3, position: [93, 54]}
  - {name: t4, position: [6, 58]}
  - {name: t5, position: [25, 16]}
network:
  matcher_link: edges
  topology: ring
  delay: [0.2, 0.3]
