format: 1
trends: [PT-401, FT-401, ST-401, V1.position]
places:
  sump: {at: [3, 10], size: [5.5, 3], label: below}
  P1: {at: [9.6, 10], label: below}
  casing: {at: [14.6, 10], label: none}
  V1: {at: [19.6, 10], label: below}
  discharge: {at: [24.6, 10], label: none}
  main: {at: [30.4, 10], via: [[34, 10], [34, 3]], label: below}
  tank: {at: [39.6, 3], size: [6.5, 3], label: below}
  FT-401: {at: [7.6, 5.6]}
  PT-402: {at: [15.6, 5.6]}
  PT-401: {at: [24.6, 5.6]}
  ZC-401: {at: [19.6, 14.6], caption: Closes V1 on a trip}
