"""The statistics: each test with its parameters, models, results, words and pictures."""
