format: 1
trends: [PT-201, LT-201, FT-201, PT-203]
profile: [storage, casing1, north, east]
places:
  storage: {at: [2.4, 15], size: [4, 6.6], label: below, caption: Fire water}
  FP1: {at: [7.8, 13.4], label: above}
  FP2: {at: [7.8, 16.8], label: below}
  casing1: {at: [11.4, 13.4], label: none}
  casing2: {at: [11.4, 16.8], label: none}
  RV1: {at: [11.4, 11.2], label: right}
  RV2: {at: [11.4, 19], label: right}
  CV1: {at: [15, 13.4], label: below}
  CV2: {at: [15, 16.8], via: [[17.2, 16.8], [17.2, 13.4]], label: below}
  header: {at: [23.6, 13.4], label: none}
  T1: {at: [23.6, 6], size: [4, 9], label: above}
  N2: {at: [17.4, 2.8], label: left, caption: Make-up gas}
  service_water: {at: [2.4, 7], size: [4, 2.6], label: below}
  CV3: {at: [7.8, 7], label: above}
  make_up: {at: [11.4, 7], label: none}
  XV-201: {at: [15, 7], via: [[19.4, 7], [19.4, 13.4]], label: below}
  main: {at: [35.8, 13.4], label: above}
  yard: {at: [38.8, 13.4], label: none}
  north: {at: [44.4, 6.2], label: below}
  east: {at: [50, 13.4], label: left}
  south: {at: [44.4, 18.8], label: below}
  ring1: {at: [38.8, 9.8], via: [[38.8, 6.2]], label: none}
  ring2: {at: [50, 8], via: [[50, 6.2]], label: none}
  ring3: {at: [50, 16], via: [[50, 18.8]], label: none}
  ring4: {at: [38.8, 16], via: [[38.8, 18.8]], label: none}
  H1: {at: [44.4, 3.8], label: right, caption: Hydrant}
  H2: {at: [52.4, 13.4], label: below, caption: Hydrant}
  H3: {at: [44.4, 16.5], label: right, caption: Hydrant}
  seepage: {at: [41, 13.4], label: right, caption: 1 L/min}
  PT-203: {at: [33, 2.4]}
  LT-201: {at: [33, 9.2]}
  PT-201: {at: [22.4, 15.7]}
  FT-201: {at: [30.2, 15.7]}
  PT-202: {at: [45.2, 9.7], via: [[50, 9.7]]}
  LC-201: {at: [3.9, 2.4], caption: Keeps T1 charged}
  PC-201: {at: [22.4, 19.7], caption: FP1 (electric)}
  PC-202: {at: [30.2, 19.7], caption: FP2 (diesel)}
