"""No public name, argument or attribute is lost. After adding one: python -m tests.test_public_names"""

import inspect
import json
from pathlib import Path

import pytest

import teachkit as tk
from tests.bad_input.calls import good_calls
from tests.bad_input.outcomes import outcome

STORED = Path(__file__).with_name("public_names.json")


def arguments(function):
    """The signature in words: 'y', 'lags=1' and, where a keyword is required, '*cov="hc0"'."""
    words = []
    for p in inspect.signature(function).parameters.values():
        mark = {p.KEYWORD_ONLY: "*", p.VAR_POSITIONAL: "...", p.VAR_KEYWORD: "*..."}.get(p.kind, "")
        if not p.name.startswith("_"):
            words.append(mark + p.name + ("" if p.default is p.empty else f"={p.default!r}"))
    return words


def members(prefix, thing):
    """The attributes and methods that teachkit gives an object."""
    ours = [kind for kind in type(thing).__mro__ if kind.__module__.startswith("teachkit")]
    names = {name for kind in ours for name in vars(kind)} | set(
        getattr(thing, "__dict__", ()) if ours else ()
    )
    names = sorted(name for name in names if not name.startswith("_"))
    methods = [name for name in names if inspect.isfunction(getattr(type(thing), name, None))]
    found = {f"{prefix}.{name}": arguments(getattr(thing, name)) for name in methods}
    return {f"{prefix}.": [name for name in names if name not in methods], **found} if names else {}


def interface():
    found = {"tk.": list(tk.__all__)}
    for name in tk.__all__:
        thing = getattr(tk, name)
        if callable(thing) and name not in ("DataError", "EstimationWarning"):
            found[name] = arguments(thing)
    for name in tk.datasets.__all__:
        found[f"datasets.{name}"] = arguments(getattr(tk.datasets, name))
    for name, given in good_calls().items():
        found |= members(f"{name}()", outcome(getattr(tk, name), given))
    return found | members("Exercise()", tk.Exercise("An exercise"))


def breaks(old, new):
    """What a program written for `old` could no longer do."""
    found = []
    for name, before in old.items():
        now = new.get(name)
        if now is None:
            found.append(f"{name} is gone")
        elif name.endswith("."):
            found += [f"{name}{each} is gone" for each in before if each not in now]
        else:
            found += [f"{name} lost or changed {each}" for each in before if each not in now]
            found += [
                f"{name} now needs {e}" for e in now if e not in before and "=" not in e and "..." not in e
            ]
            by_place = [each for each in before if not each.startswith("*")]
            if set(by_place) <= set(now) and now[: len(by_place)] != by_place:
                found.append(f"{name} reordered its arguments")
    return found


def test_the_stored_interface_is_kept_and_complete():
    stored, now = json.loads(STORED.read_text(encoding="utf-8")), interface()
    assert breaks(stored, now) == []
    assert now == stored, "Something was added. Store it with: python -m tests.test_public_names"


@pytest.mark.parametrize(
    ("after", "broken"),
    [
        (["y", "lags=1", "*cov='a'", "*level=0.9"], False),
        (["y", "lags=1", "order=0", "*cov='a'"], False),
        (["y", "order=0", "lags=1", "*cov='a'"], True),
        (["y", "lags=2", "*cov='a'"], True),
        (["y", "*lags=1", "*cov='a'"], True),
        (["y", "lags=1", "*cov='a'", "*level"], True),
        (None, True),
    ],
)
def test_a_break_shows(after, broken):
    assert bool(breaks({"f": ["y", "lags=1", "*cov='a'"]}, {"f": after})) == broken


if __name__ == "__main__":
    current = interface()
    if lost := breaks(json.loads(STORED.read_text(encoding="utf-8")), current):
        raise SystemExit("\n".join(["This would break released programs:", *lost]))
    lines = (
        f"{json.dumps(name)}: {json.dumps(words, ensure_ascii=False)}" for name, words in current.items()
    )
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
