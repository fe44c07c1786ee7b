kinematics:
  incoming_momenta: [q]
  outgoing_momenta: []
  kinematic_invariants:
    - [s, 2]
    - [m2, 2]
  scalarproduct_rules:
    - [[q, q], s]
