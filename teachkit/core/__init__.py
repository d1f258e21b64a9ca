"""What every estimator shares: input checks, least squares, covariances, results and their display."""

PUBLIC = {
    "errors": ["DataError", "EstimationWarning"],
    "fit": ["Fit"],
    "hypothesis": ["TestResult"],
    "plotting": ["BLUE", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "YELLOW", "time_axis"],
}
