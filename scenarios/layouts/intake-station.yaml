format: 1
trends: [PT-101, LT-101, FT-101]
places:
  sump: {at: [19.6, 19.1], size: [38.4, 2], label: none}
  header: {at: [21.2, 12.4], label: none}
  basin: {at: [49.6, 6.6], size: [7, 2.8], label: below, caption: Receiving basin}
  main: {at: [41.4, 12.4], via: [[44.2, 12.4], [44.2, 6.6]], label: below, caption: Rising main}
  P1: {at: [2, 15.3], label: right}
  P2: {at: [6.8, 15.3], label: right}
  P3: {at: [11.6, 15.3], label: right}
  P4: {at: [16.4, 15.3], label: right}
  P5: {at: [21.2, 15.3], label: right}
  P6: {at: [26, 15.3], label: right}
  P7: {at: [30.8, 15.3], label: right}
  P8: {at: [35.6, 15.3], label: right}
  AC1: {at: [21.2, 6.2], size: [4, 9], label: above}
  K1: {at: [13.6, 3], label: left, caption: Main}
  K2: {at: [13.6, 5.7], via: [[16.4, 3], [16.4, 5.7]], label: left, caption: Backup}
  XV-101: {at: [17.4, 1.3], label: left}
  LC-101: {at: [3.9, 4.3]}
  PT-101: {at: [3.9, 9.4], via: [[2, 12.4]]}
  LG-101: {at: [13.6, 9.4]}
  PT-102: {at: [30.2, 2.8]}
  LT-101: {at: [30.2, 9.4], via: [[21.2, 8.7]]}
  FT-101: {at: [38.6, 9.4]}
  LT-102: {at: [43.8, 17.9], via: [[37, 19.1]]}
  LT-103: {at: [49.6, 2.2]}
  AC2: {at: [39.4, 3.6], size: [3, 5.4], via: [[34.4, 12.4], [34.4, 7.2]], label: right}  # in the study with two
