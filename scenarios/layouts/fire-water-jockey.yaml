# Laid over the layout of fire-water-nitrogen.
format: 1
trends: [PT-201, FT-201, LT-202]
places:
  JP1: {at: [7.8, 6.2], via: [[2.4, 6.2], [19.4, 6.2], [19.4, 13.4]], label: above}
  AC1: {at: [23.6, 7.6], size: [3.2, 6], label: above}
  LT-202: {at: [31, 7.6]}
  PC-203: {at: [14.6, 3.6], caption: JP1 (jockey)}
