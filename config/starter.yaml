# Make the tables with: powertables run config.yaml --out tables
# 'powertables solve --help' lists each test's parameters.
title: My power tables

tables:
  two_arms:
    title: Sample size per group for comparing two proportions
    test: two_proportions
    grid:                  # A list is an axis. n is left out, so it is solved for.
      p1: [0.2, 0.3]
      p2: [0.4, 0.5, 0.6]
      power: [0.8, 0.9]
    rows: [p1, p2]
    columns: [power]

  chi_square_power:
    title: Power of the chi-square test on 2 degrees of freedom
    test: chi_square
    grid:                  # Here power is left out.
      df: 2
      n: {from: 50, to: 300, by: 50}
      w: [0.1, 0.3, 0.5]

figures:
  two_arms_curves:
    title: Power against the size of each group
    kind: power_curve
    test: two_proportions
    grid: {p1: 0.3, p2: [0.5, 0.6], power: 0.8}
