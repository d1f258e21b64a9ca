"""An exercise on the page. In the book it carries a form that teachkit.js checks without a kernel."""

from html import escape

from teachkit.core.plotting import PURPLE
from teachkit.teaching import markup
from teachkit.teaching.problems import (
    BLANK,
    NOT_A_NUMBER,
    RIGHT,
    WRONG,
    ChoiceProblem,
    NumberProblem,
    Problem,
)

_BUTTON = '<button class="tk-button">Check</button>'


def page(title: str, name: str, problem: Problem) -> str:
    answering = _form(problem) if markup.static_folder() else _instructions(name, problem)
    body = (
        markup.heading("Exercise", title)
        + markup.markdown(problem.question)
        + answering
        + markup.folded("Hint", markup.markdown(problem.hint), name="tk-hint")
        + markup.folded(
            "Worked solution",
            markup.markdown(f"{problem.solution}\n\n{problem._stated()}"),
            name="tk-solution",
        )
    )
    return markup.card("exercise", body, colour=PURPLE)


def _note(text: str) -> str:
    return f'<p class="tk-note" style="font-size: 0.9em">{text}</p>'


def _options(problem: ChoiceProblem) -> list[str]:
    return [f"({letter}) {markup.markdown(text, inline=True)}" for letter, text in problem._letters().items()]


def _instructions(name: str, problem: Problem) -> str:
    if isinstance(problem, ChoiceProblem):
        options = "".join(
            f'<p style="margin: 0.4em 0 0.4em 1em">{option}</p>' for option in _options(problem)
        )
        return options + _note(f"Pass your letter, in quotes, to <code>{escape(name)}.check</code>.")
    precision = f"{problem._precision()} " if isinstance(problem, NumberProblem) else ""
    return _note(f"{precision}Pass your answer to <code>{escape(name)}.check</code>.")


def _reply(message: str, when: str, *, mark: str = "✗ ") -> str:
    """A hidden message. Being in the page from the start, it has its maths typeset with the rest."""
    return f'<div class="tk-reply" {when} hidden>{mark}{markup.markdown(message, inline=True)}</div>'


def _form(problem: Problem) -> str:
    if isinstance(problem, NumberProblem):
        fields = (
            _note(problem._precision())
            + '<div class="tk-controls"><label class="tk-control"><span>Your answer</span>'
            + f'<input type="text" size="10" autocomplete="off" spellcheck="false"></label>{_BUTTON}</div>'
        )
        targets = [(problem.answer, RIGHT), *problem.mistakes]
        tests = [f'data-value="{float(x)!r}" data-margin="{float(problem._margin(x))!r}"' for x, _ in targets]
    elif isinstance(problem, ChoiceProblem):
        options = "".join(
            f'<label class="tk-option"><input type="radio" name="option" value="{i}">'
            f"<span>{text}</span></label>"
            for i, text in enumerate(_options(problem))
        )
        fields = f'<div role="radiogroup" aria-label="Your answer">{options}</div>{_BUTTON}'
        targets = [(problem.answer, RIGHT), *problem.mistakes]
        tests = [f'data-value="{problem.options.index(text)}" data-margin="0"' for text, _ in targets]
    else:
        return _note("This one is answered in code: open the notebook to have it checked.")
    replies = [
        _reply(RIGHT, f"{tests[0]} data-right", mark="✓ "),
        *(_reply(why, test) for (_, why), test in zip(problem.mistakes, tests[1:], strict=True)),
        _reply(WRONG, 'data-when="wrong"'),
        _reply(NOT_A_NUMBER, 'data-when="unreadable"', mark=""),
        _reply(BLANK, 'data-when="blank"', mark=""),
    ]
    return f'<form class="tk-answer">{fields}<div role="status">{"".join(replies)}</div></form>'
