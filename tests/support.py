"""What the library's tests share."""

import json
import pickle
from pathlib import Path

import matplotlib
import numpy as np

import teachkit as tk

matplotlib.use("Agg")

REFERENCE = Path(__file__).parent / "reference"
CASES = {case["id"]: case for case in json.loads((REFERENCE / "answers.json").read_text(encoding="utf-8"))}


def check_case(case_id, **got):
    """Hold results against a case of the answer key, at its own tolerances. Every value must be given."""
    case = CASES[case_id]
    assert set(got) == set(case["values"]), f"the case has {sorted(case['values'])}"
    for name, want in case["values"].items():
        rtol = case.get("rtol_for", {}).get(name, case["rtol"])
        atol = case.get("atol_for", {}).get(name, 0)
        found, want = np.ravel(np.asarray(got[name], dtype=float)), np.ravel(want)
        assert found.shape == want.shape, f"{case_id}: {name}"
        np.testing.assert_allclose(found, want, rtol=rtol, atol=atol, err_msg=f"{case_id}: {name}")


def check_rate(hits, expected):
    """A rejection or coverage rate lies within 3.5 simulation standard errors of its level."""
    hits = np.asarray(hits, dtype=float)
    error = np.sqrt(expected * (1 - expected) / len(hits))
    assert abs(hits.mean() - expected) <= 3.5 * error, f"rate {hits.mean():.4f}, expected {expected}"


def check_verbs(result):
    """A fit or test prints, exports, explains, plots and pickles."""
    import matplotlib.pyplot as plt

    for report in (result.summary(), result.explain()):
        assert "\\" not in repr(report), "LaTeX is left in the text form"
        assert " nan" not in repr(report)
        assert "accept" not in repr(report).lower()
        assert report._repr_html_().startswith('<div class="tk-report">')
        assert report.to_latex().count("{") == report.to_latex().count("}")
    if isinstance(result, tk.TestResult):
        assert "Decision" in repr(result.explain())
        assert any(f"\n{step}. " in repr(result.explain()) for step in (4, 5)), "the computation is not shown"
    axes = np.ravel(result.plot())
    assert any(ax.get_xlabel() for ax in axes) and any(ax.get_ylabel() for ax in axes)
    plt.close("all")
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
