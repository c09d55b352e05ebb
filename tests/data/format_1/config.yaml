defaults: {formats: [md, tex, csv]}
tables:
  sizes:
    test: chi_square
    grid: {e: [0.01, 0.09], df: {from: 1, to: 2}, beta: 20%}
    rows: [e]
    columns: [df]
    reference: sizes.csv
  arms:
    test: two_proportions
    cases: [{p1: 0.3, p2: 0.5}, {p1: 0.2, p2: 0.6}]
    grid: {power: 0.8, allocation: [1, 2], dropout: 0.1, method: [z, exact, simulated], reps: 2000, confirm: true}
  terms:
    test: anova
    grid: {design: 2b*2w, mu: [1, 2, 3, 5], sd: 3, r: 0.5, n: 10, pairwise: true}
  pilot:
    describe: {counts: [[12, 5], [9, 20]]}
