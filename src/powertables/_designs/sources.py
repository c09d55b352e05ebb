"""The works that notes and sentences cite."""

from powertables._solver.declaration import Source

COHEN = Source(
    "Cohen, 1988", "Cohen, J. (1988). Statistical Power Analysis for the Behavioral Sciences, 2nd edition. Erlbaum."
)
FLEISS = Source(
    "Fleiss, 1981", "Fleiss, J. L. (1981). Statistical Methods for Rates and Proportions, 2nd edition. Wiley."
)
CHOW = Source(
    "Chow, Shao and Wang, 2008",
    "Chow, S.-C., Shao, J. and Wang, H. (2008). Sample Size Calculations in Clinical Research, 2nd edition. "
    "Chapman & Hall/CRC.",
)
FARRINGTON_MANNING = Source(
    "Farrington and Manning, 1990",
    "Farrington, C. P. and Manning, G. (1990). Test statistics and sample size formulae for comparative "
    "binomial trials with null hypothesis of non-zero risk difference or non-unity relative risk. Statistics "
    "in Medicine, 9, 1447–1454.",
)
CONNOR = Source(
    "Connor, 1987",
    "Connor, R. J. (1987). Sample size for testing differences in proportions for the paired-sample design. "
    "Biometrics, 43, 207–211.",
)
MCNEMAR = Source(
    "McNemar, 1947",
    "McNemar, Q. (1947). Note on the sampling error of the difference between correlated proportions or "
    "percentages. Psychometrika, 12, 153–157.",
)
HOTELLING = Source(
    "Hotelling, 1953",
    "Hotelling, H. (1953). New light on the correlation coefficient and its transforms. Journal of the Royal "
    "Statistical Society B, 15, 193–232.",
)
FISHER_Z = Source(
    "Fisher, 1921",
    "Fisher, R. A. (1921). On the “probable error” of a coefficient of correlation deduced from a small "
    "sample. Metron, 1, 3–32.",
)
OWEN = Source(
    "Owen, 1965",
    "Owen, D. B. (1965). A special case of a bivariate non-central t-distribution. Biometrika, 52, 437–446.",
)
KIM_EOM = Source(
    "Kim and Eom, 2022",
    "Kim and Eom (2022). Power and Sample Size for Contingency Tables. American Journal of Educational "
    "Research and Reviews, 7, 89.",
)
LIU = Source(
    "Liu, 2012", "Liu (2012). Power and Sample Size for some Chi-Square Goodness of Fit Tests. Master's thesis."
)
DUNLAP = Source(
    "Dunlap, 1981",
    "Dunlap, W. P. (1981). An interactive FORTRAN IV program for calculating aspects of power with dichotomous"
    " data. Behavior Research Methods & Instrumentation, 13, 757–759.",
)
MAI_ZHANG = Source(
    "Mai and Zhang, 2017",
    "Mai, Y. and Zhang, Z. (2017). Statistical Power Analysis for Comparing Means with Binary or Count Data "
    "Based on Analogous ANOVA. In Quantitative Psychology. Springer.",
)
LAKENS_CALDWELL = Source(
    "Lakens and Caldwell, 2021",
    "Lakens, D. and Caldwell, A. R. (2021). Simulation-based power analysis for factorial analysis of variance"
    " designs. Advances in Methods and Practices in Psychological Science, 4(1).",
)
STATISTICS = {
    "pearson": Source(
        "Pearson, 1900",
        "Pearson, K. (1900). On the criterion that a given system of deviations from the probable in the case of a"
        " correlated system of variables is such that it can be reasonably supposed to have arisen from random "
        "sampling. Philosophical Magazine, 50, 157–175.",
    ),
    "likelihood_ratio": Source(
        "Wilks, 1935",
        "Wilks, S. S. (1935). The likelihood test of independence in contingency tables. Annals of Mathematical "
        "Statistics, 6, 190–196.",
    ),
    "yates": Source(
        "Yates, 1934",
        "Yates, F. (1934). Contingency tables involving small numbers and the χ² test. Supplement to the Journal "
        "of the Royal Statistical Society, 1, 217–235.",
    ),
    "fisher": Source(
        "Fisher, 1935",
        "Fisher, R. A. (1935). The logic of inductive inference. Journal of the Royal Statistical Society, 98, 39–82.",
    ),
    "barnard": Source(
        "Barnard, 1947", "Barnard, G. A. (1947). Significance tests for 2 × 2 tables. Biometrika, 34, 123–138."
    ),
    "boschloo": Source(
        "Boschloo, 1970",
        "Boschloo, R. D. (1970). Raised conditional level of significance for the 2 × 2-table when testing the "
        "equality of two probabilities. Statistica Neerlandica, 24, 1–9.",
    ),
}
