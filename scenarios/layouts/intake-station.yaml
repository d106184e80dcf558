format: 1
trends: [PT-101, LT-101, FT-101]
places:
  sump: {at: [19.8, 19.1], size: [39.2, 2], label: none}
  header: {at: [22, 12.4], label: none}
  basin: {at: [49.6, 6.6], size: [7, 2.8], label: below}
  main: {at: [42.4, 12.4], via: [[44.2, 12.4], [44.2, 6.6]], label: below}
  P1: {at: [1.6, 15.3], label: right}
  P2: {at: [6.7, 15.3], label: right}
  P3: {at: [11.8, 15.3], label: right}
  P4: {at: [16.9, 15.3], label: right}
  P5: {at: [22, 15.3], label: right}
  P6: {at: [27.1, 15.3], label: right}
  P7: {at: [32.2, 15.3], label: right}
  P8: {at: [37.3, 15.3], label: right}
  AC1: {at: [22, 6.2], size: [4, 9], label: above}
  K1: {at: [14.2, 3], label: left, caption: Main}
  K2: {at: [14.2, 5.7], via: [[17, 3], [17, 5.7]], label: left, caption: Backup}
  XV-101: {at: [18.2, 1.3], label: left}
  LC-101: {at: [3.9, 4.3]}
  PT-101: {at: [3.9, 9.4], via: [[5.4, 12.4]]}
  LG-101: {at: [14.2, 9.4]}
  PT-102: {at: [31, 2.8]}
  LT-101: {at: [31, 9.4], via: [[22, 8.7]]}
  FT-101: {at: [39.4, 9.4]}
  LT-102: {at: [46, 16.8], via: [[41.8, 19.1], [41.8, 16.8]]}
  LT-103: {at: [49.6, 2.2], via: [[51, 5]]}
