"""Instrumental variables: two-stage least squares, the control function, and their tests."""

PUBLIC = {
    "anderson_rubin": ["anderson_rubin_test"],
    "control": ["control_function"],
    "specification": ["first_stage_test", "sargan_test", "wu_hausman_test"],
    "two_stage": ["iv"],
}
