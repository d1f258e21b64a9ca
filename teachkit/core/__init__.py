"""What every estimator shares: input checks, least squares, covariances, results and their display."""

PUBLIC = {
    "errors": ["DataError", "EstimationWarning"],
    "fit": ["Fit"],
    "hypothesis": ["TestResult"],
    "matrices": ["triangular_factorisation", "vec", "vech"],
    "plotting": ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "YELLOW", "time_axis"],
}
