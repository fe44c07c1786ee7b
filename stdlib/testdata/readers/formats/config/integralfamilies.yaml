integralfamilies:
  - name: "bubble"
    loop_momenta: [k]
    top_level_sectors: [b11]
    propagators:
      - ["k", "m2"]
      - ["k+q", "m2"]
