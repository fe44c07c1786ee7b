integralfamilies:
  - name: "bubble"
    loop_momenta: [k]
    cut_propagators: [1]
    propagators:
      - ["k", "m2"]
      - ["k+q", "m2"]
