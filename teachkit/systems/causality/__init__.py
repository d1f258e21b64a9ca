"""Who helps to predict whom."""

PUBLIC = {
    "feedback": ["feedback_measures"],
    "granger": ["granger_test"],
    "instantaneous": ["instantaneous_causality_test"],
    "sims": ["sims_test"],
}
