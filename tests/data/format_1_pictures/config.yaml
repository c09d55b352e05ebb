defaults: {formats: [xlsx]}
tables:
  sizes: {test: two_proportions, grid: {p1: 0.3, p2: [0.45, 0.5], power: 0.8}}
figures:
  powers: {kind: power_curve, test: chi_square, grid: {w: 0.3, df: [1, 2], n: [20, 50, 100, 200]}}
