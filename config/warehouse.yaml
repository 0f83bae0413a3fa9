# An endless shift in a warehouse, with no base station. Goods come in on the left, are stored in
# the racks, and go out on the right. In a simulation, `work` succeeds by itself.
version: 1
name: warehouse
map: warehouse_map.yaml
robots:
  - name: lift1
    position: [4.0, 0.8]
    heading: 1.57
    capabilities: [lift]
    home: {position: [4.0, 0.8], heading: 1.57, work: dock}
  - name: lift2
    position: [6.0, 0.8]
    heading: 1.57
    capabilities: [lift]
    home: {position: [6.0, 0.8], heading: 1.57, work: dock}
  - name: cart
    position: [8.0, 0.8]
    heading: 1.57
    home: [8.0, 0.8]
  - name: scout
    position: [10.0, 0.8]
    heading: 1.57
    capabilities: [scanner]
    home: [10.0, 0.8]
targets:
  # Only a robot with a lift can move a pallet. The next one comes 15 s after each is done.
  - name: pallet1
    position: [0.9, 2.6]
    dwell: 2
    work: load
    requires: [lift]
    repeat: 15
    then: [{position: [4.6, 4.6], heading: 1.57, dwell: 2, work: unload}]
  - name: pallet2
    position: [0.9, 5.6]
    dwell: 2
    work: load
    requires: [lift]
    repeat: 15
    then: [{position: [9.0, 6.6], heading: -1.57, dwell: 2, work: unload}]
  - name: pallet3
    position: [8.6, 3.9]
    dwell: 2
    work: load
    requires: [lift]
    repeat: 15
    then: [{position: [13.1, 5.6], heading: 0, dwell: 2, work: unload}]
  # An order is picked at two racks, and only by the cart.
  - name: order
    position: [9.4, 2.0]
    dwell: 2
    work: pick
    robots: [cart]
    repeat: 15
    then:
      - {position: [10.4, 4.6], dwell: 2, work: pick}
      - {position: [13.1, 2.6], heading: 0, dwell: 2, work: unload}
  # This one comes in later, and goes before all that wait.
  - name: express
    position: [5.4, 6.6]
    dwell: 2
    work: pick
    priority: 1
    after: 20
    then: [{position: [13.1, 7.0], heading: 0, dwell: 2, work: unload}]
  # The stock is counted by the robot that has a scanner.
  - name: count
    position: [3.4, 6.6]
    dwell: 4
    work: scan
    requires: [scanner]
    repeat: 45
network:
  matcher_link: edges
  delay: [0.05, 0.1]
  loss: 0.05
  range: 10
  bandwidth: 2e6
  mtu: 1400
  return_to_contact: true
# Simulated batteries last three minutes here, so that the robots are soon seen to charge.
battery: {low: 0.2, charged: 0.9, runtime: 180, recharge: 40}
ros:
  battery_topic: battery_state
drive:
  radius: 0.25
  speed: 0.8
