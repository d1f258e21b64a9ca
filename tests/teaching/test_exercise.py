import numpy as np
import pandas as pd
import pytest

import teachkit as tk

TEXTS = {"hint": "A hint.", "solution": "A solution."}


def exercise(kind, question="A question.", **options):
    return tk.Exercise("Title")(lambda rng: getattr(tk.Exercise, kind)(question, **TEXTS, **options))


def doubling(rng):
    n = rng.integers(0, 3)
    return tk.Exercise.number("<<n>>", answer=2 * n, mistakes=[(n, "Double it.")], values=locals(), **TEXTS)


def test_a_number_is_right_to_three_figures_and_a_mistake_is_named():
    task = exercise("number", answer=-1.004999, mistakes=[(1.005, "The sign.")])
    assert all(map(task.check, [-1.00, "−1.00", np.array([-1.005]), pd.Series([-1.005])]))
    assert not task.check(-1.02)
    assert task.check(1.005).message == "The sign."
    for nonsense in ("one", [1, 2], np.nan, np.inf, {}, len):
        assert "one number" in task.check(nonsense).message


def test_integers_are_exact_and_a_tolerance_is_absolute():
    assert not exercise("number", answer=1000).check(1001)
    assert exercise("number", answer=0.05, tolerance=0.01).check(0.06)
    assert not exercise("number", answer=0.05, tolerance=0.01).check(0.061)


@pytest.mark.parametrize("blank", [None, ..., " ", lambda x: ..., lambda x: None])
def test_no_answer_is_no_error(blank):
    feedback = exercise("code", answer=np.sum, cases=[([1, 2],)]).check(blank)
    assert not feedback.correct and not feedback.answered


def test_code_is_judged_on_copies_and_its_errors_are_reported():
    def in_place(x):
        x *= 2
        return x

    task = exercise("code", answer=lambda x: 2 * x, cases=[(np.arange(3.0),)], mistakes=[(np.square, "No.")])
    assert task.check(in_place) and task.check(in_place)
    assert task.check(lambda x: x * x).message == "No."
    assert "IndexError" in task.check(lambda x: x[9]).message
    assert "shape" in task.check(lambda x: x[:2]).message
    assert "function itself" in task.check(4).message


def test_an_array_is_compared_at_its_own_scale():
    task = exercise("code", answer=np.array([1e-12, 2e-12]))
    assert task.check([1e-12, 2e-12]) and not task.check([0, 0]) and not task.check("text")


def test_choices_are_shuffled_by_the_seed():
    task = exercise("choice", answer="yes", mistakes=[("no", "Why not."), ("maybe", "Decide.")])
    right = [[letter for letter in "abc" if task.with_seed(seed).check(letter)] for seed in range(20)]
    assert {tuple(letters) for letters in right} == {("a",), ("b",), ("c",)}
    assert "letters" in task.check("z").message


def test_numbers_are_redrawn_until_no_mistake_is_right():
    assert {tk.Exercise("Title", seed=seed)(doubling).problem.answer for seed in range(30)} == {2, 4}
    with pytest.raises(tk.DataError, match="mistake passes"):
        exercise("number", answer=1.0, mistakes=[(1.001, "Too near.")])


def test_an_instructor_sets_each_students_numbers(monkeypatch):
    def build(rng):
        return tk.Exercise.number("?", answer=rng.random(), **TEXTS)

    public = tk.Exercise("Title")(build)
    monkeypatch.setenv("TEACHKIT_SEED", "ada")
    own = tk.Exercise("Title")(build).problem.answer
    assert own == public.with_seed("ada").problem.answer != public.problem.answer


def test_text_stays_text_and_maths_survives_markdown():
    page = exercise("number", r"<script> *a* $x_1 < y_1 * z * \{$ `$b$` \$5", answer=1)._repr_html_()
    assert "<script>" not in page and "<em>a</em>" in page and "<code>$b$</code>" in page
    assert r"\(x_1 &lt; y_1 * z * \{\)" in page and "<span>$</span>5" in page


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("number", {"answer": np.nan}, "finite"),
        ("number", {"answer": 1, "question": "<<n>>"}, "not in values"),
        ("number", {"answer": 1, "mistakes": [2]}, "pairs"),
        ("choice", {"answer": "a", "mistakes": []}, "wrong options"),
        ("code", {"answer": np.sum}, "cases"),
    ],
)
def test_a_bad_declaration_names_its_cause(kind, options, cause):
    with pytest.raises(tk.DataError, match=cause):
        exercise(kind, **options)
