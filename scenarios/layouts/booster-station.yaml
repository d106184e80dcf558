format: 1
trends: [PT-501, FT-501, ST-501]
places:
  suction: {at: [2, 7.2], size: [3.6, 14], label: below}
  P1: {at: [8, 2], label: below}
  P2: {at: [8, 7.4], label: below}
  P3: {at: [8, 12.8], label: below}
  casing1: {at: [11.5, 2], label: none}
  casing2: {at: [11.5, 7.4], label: none}
  casing3: {at: [11.5, 12.8], label: none}
  V1: {at: [15, 2], label: below}
  V2: {at: [15, 7.4], label: below}
  V3: {at: [15, 12.8], label: below}
  header: {at: [19.5, 7.4], label: none}
  main: {at: [36.6, 7.4], via: [[39, 7.4], [39, 2.4]], label: below}
  tower: {at: [44, 2.4], size: [6, 3], label: below}
  PT-501: {at: [24.6, 3.8]}
  FT-501: {at: [32.6, 3.8]}
  SQ-501: {at: [24.6, 11.4], caption: Starts and stops pumps}
  FIC-501: {at: [32.6, 11.4]}
