"""The exercises, worked by students who leave them blank, make mistakes, or find another way.

nbval runs the keys. Here each test edits a key's solution, and runs that step's own check cell.
"""

import ast
import json
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pytest

from ledht_core.app.course import handout
from ledht_core.app.course.exercises import checks
from ledht_core.app.course.exercises.judging import CheckFailed
from ledht_core.app.course.exercises.picture import Picture
from ledht_core.widgets.exercises import check

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
KEYS = {int(p.name[0]): nbformat.read(p, 4) for p in sorted(NOTEBOOKS.glob("exercises/*.ipynb"))}


def marked(notebook, mark):
    cells = [c for c in notebook.cells if c.metadata.get("nbgrader", {}).get(mark)]
    return {cell.id: cell.source for cell in cells if cell.cell_type == "code"}


#: The exercise that each step belongs to.
STEPS = {step: number for number, key in KEYS.items() for step in marked(key, "solution")}


@cache
def solved(number):
    """Return the names that a key defines."""
    names = {}
    exec(marked(KEYS[number], "locked")["setup"], names)
    for source in marked(KEYS[number], "solution").values():
        exec(source, names)
    return names


def attempt(step, old="", new=""):
    """Run a step's solution with a change, and then its check."""
    key, names = KEYS[STEPS[step]], dict(solved(STEPS[step]), rng=np.random.default_rng(7))
    source = marked(key, "solution")[step]
    assert old in source
    exec(source.replace(old, new), names)
    exec(marked(key, "grade")[f"check-{step}"], names)


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    """What the checks display."""
    monkeypatch.setattr(checks, "display", (displayed := []).append)
    return displayed


#: The step, a piece of its solution, what a student wrote instead, and the advice that is due.
MISTAKES = [
    ("dht", "-1j", "1j", "sign is wrong"),
    ("dht", ".real", "", "complex"),
    ("dht", "-1j *", "-1 *", "factor i missing"),
    ("dht", "np.fft.ifft", "np.fft.fft", "forwards twice"),
    ("dht", "np.fft.ifft(turned)", "turned", "list of frequencies"),
    ("dht", "np.sign(k)", "np.sign(np.sort(k))", "wrong order"),
    ("dht", "-1j", "-2j", "2 times the right one"),
    ("dht", "return ", "", "return"),
    ("dht", "np.sign(k)", "k", "no mistake that this check knows"),
    ("pad", "[left, f, right]", "[f, f, f]", "wraps round"),
    ("pad", "[left, f, right]", "[0 * f, f, 0 * f]", "zeros"),
    ("pad", "[left, f, right]", "[f[::-1], f, f[::-1]]", "mirrors"),
    ("pad", "[left, f, right]", "[f, right]", "one side"),
    ("pad", "[left, f, right]", "[right, f, left]", "swapped"),
    ("pad", "len(f)", "10", r"shape \(121,\)"),
    ("dht_pad", "[n : 2 * n]", "", "still on"),
    ("dht_pad", "[n : 2 * n]", "[:n]", "first third"),
    ("dht_pad", "[n : 2 * n]", "[n + 1 : 2 * n + 1]", "one point too far right"),
    ("dht_pad", "whole[n : 2 * n]", "dht(f)", "wraps round"),
    ("mse", "np.mean", "np.sum", "sum of the squares"),
    ("mse", "((found - truth) ** 2)", "(found - truth) ** 2", "squared the mean"),
    ("mse", "np.mean", "", "one number"),
    ("training_set", "F, G", "G, F", "swapped"),
    ("training_set", "F, G", "F.T, G.T", "in the columns"),
    ("training_set", "F, G", "F", "two arrays"),
    ("training_set", "x - centres[:, None]", "centres[:, None] - x", "In G: The sign"),
    ("training_set", "2 / np.sqrt(np.pi) * ", "", "2/√π is missing"),
    ("training_set", "u / np.sqrt(2)", "u", "u/√2"),
    ("training_set", "F, G", "F, __import__('ledht_core').dht(F)", "wrap round"),
    ("solve", "[0]", "", r"add `\[0\]`"),
    ("solve", "[0]", "[0].T", "transposed"),
    ("solve", "lstsq(F, G)", "lstsq(G, F)", "swapped"),
    ("solve", "lstsq(F, G)", "lstsq(F.T, G.T)", "H F = G"),
    ("solve", "lstsq(F, G)[0]", "inv(F.T @ F) @ F.T @ G", "fails on clean ones"),
    ("transform", "f @ H", "H @ f", "transpose"),
    ("transform", "f @ H", "f * H", "entry by entry"),
    ("beat_padding", "3000", "50", "50 rows are few"),
    ("beat_padding", "-50, 50", "-5, 5", "edges cut"),
    ("beat_padding", "3, 15", "15, 30", "widths run from 15"),
    ("beat_padding", "solve(F, G)", "solve(F, -G)", "sign is wrong"),
    ("beat_padding", "solve(F, G)", "solve(F, G).T", "transposed"),
    ("beat_padding", "solve(F, G)", "solve(G, F)", "swapped"),
    ("measured_gain", "np.std", "np.var", "variances"),
    ("measured_gain", "0, 1, (1000, len(H)))", "0, 1, len(H))", "scattered"),
    ("measured_gain", " / np.std(noise)", " / 10", "0.1 times"),
    ("noise_gain", "np.mean", "np.sum", "Divide it by √N"),
    ("noise_gain", "np.sum", "np.mean", "divided by N"),
    ("noise_gain", "np.sqrt", "", "square of the gain"),
    ("with_noise", "F.shape", "F.shape[1]", "same noise"),
    ("with_noise", "rng.normal", "rng.uniform", "average to zero"),
    ("with_noise", "0, level", "0, level**2", "standard deviation of 0.0009"),
    ("with_noise", "dht(noise)", "noise", "transform of the noise"),
    ("with_noise", " + dht(noise)", "", "G has no noise"),
    ("with_noise", "dht(noise)", "dht(noise.T).T", "down the columns"),
    ("with_noise", "dht(noise)", "dht(rng.normal(0, level, F.shape))", "Draw it once"),
    ("with_noise", "G + dht(noise)", "dht(F + noise)", "Keep the exact G"),
    ("with_noise", "return F + noise", "F += noise; return F", "changes an array"),
    ("held_out_error", "test.noisy", "test.clean", "clean peaks"),
    ("held_out_error", "solve(noisy_F, noisy_G)", "solve(F, G)", "does not change"),
    ("mirrored", "H - H", "H + H", "sign is wrong"),
    ("mirrored", "H[::-1, ::-1]", "H.T", "transpose"),
    ("mirrored", "H[::-1, ::-1]", "H[::-1]", "Only the rows"),
    ("toeplitz", "j - i", "i - j", "sign is wrong"),
    ("toeplitz", "j - i", "(j - i) % n", "wrap round"),
    ("toeplitz", "j - i", "abs(j - i)", "should be negative"),
    ("toeplitz", "(np.pi * m[odd])", "np.pi * m[odd]", "in brackets"),
    ("toeplitz", "m % 2 == 1", "m != 0", "Even distances"),
    ("orthogonal", "U @ Vt", "U @ Vt.T", "transposed already"),
    ("orthogonal", "F.T @ G", "G.T @ F", "H is transposed"),
    ("orthogonal", "F.T @ G", "solve(F, G)", "nearest to the free one"),
    ("least_error", " / len(f)", "", "Divide by N"),
    ("least_error", "(f) - np.linalg.norm(g)", "(f - g)", "only their lengths"),
    ("half_log", "(sample - dark) / (reference - dark)", "sample / reference", "dark level"),
    ("half_log", "np.log", "np.log10", "base 10"),
    ("half_log", "np.log(ratio)", "np.log(1 / ratio)", "sign is wrong"),
    ("half_log", " / 2", "", "½ is missing"),
    ("half_log", "np.log(ratio)", "np.where(ratio > 1, ratio, np.nan)", "NaN"),
    ("train", "-transforms", "transforms", "sign is wrong"),
    ("train", "-transforms, peaks", "peaks, transforms", "even peaks"),
    ("train", "0.01", "1e-5", "noise gain"),
    ("train", "F + constants", "F", "constant input"),
    ("train", "x[0], x[-1]", "0, len(x)", "centres all over"),
    ("raman_like", "a @ H", "H @ a", "transpose"),
    ("raman_like", "np.exp(a)", "np.exp(2 * a)", "multiplied by R"),
    ("raman_like", "np.sin", "np.cos", "real part"),
    ("spectrum", "train(x, rng)", "dht(np.eye(len(x)))", "wraps round"),
    ("spectrum", "train(x, rng)", "dht(np.eye(len(x)), pad=1)", "your own matrix"),
    ("spectrum", "raman_like(a, H)", "a @ H", "This is the phase"),
    ("spectrum", "raman_like(a, H)", "raman_like(a, -H)", "sign is wrong"),
]
#: Answers that are right, and are not the key's.
OTHER_WAYS = [
    ("dht", "np.fft.ifft(turned).real", "np.fft.irfft(-1j * np.fft.rfft(f), len(f))"),
    ("pad", "np.concatenate([left, f, right])", "[*left, *f, *right]"),
    ("training_set", "F, G", "[F.astype('f4'), G.astype('f4')]"),
    ("solve", "lstsq(F, G)[0]", "pinv(F) @ G"),
    ("solve", "lstsq(F, G)[0]", "solve(F.T @ F, F.T @ G)"),
    ("beat_padding", "3000", "1500"),
    ("measured_gain", "0, 1,", "0, 0.01,"),
    ("with_noise", "rng.normal(0, level, F.shape)", "level * rng.standard_normal(F.shape)"),
    ("held_out_error", "level, rng", "level, np.random.default_rng(99)"),
    ("train", "10, 100", "8, 120"),
    ("spectrum", "x, rng", "x, np.random.default_rng(99)"),
]


@pytest.mark.parametrize(("step", "old", "new", "advice"), MISTAKES)
def test_a_usual_mistake_fails_and_is_named(step, old, new, advice):
    with pytest.raises(CheckFailed, match=advice):
        attempt(step, old, new)


@pytest.mark.parametrize(("step", "old", "new"), OTHER_WAYS)
def test_another_right_answer_passes_with_a_picture(step, old, new, shown):
    attempt(step, old, new)
    picture, verdict = shown
    assert picture.panels
    assert repr(verdict).startswith("✓")


def test_every_step_has_a_check_and_a_tested_mistake():
    assert set(STEPS) == {mistake[0] for mistake in MISTAKES}
    assert set(STEPS) == {name.replace(" ", "_") for name in checks.STEPS}


@pytest.mark.parametrize("number", KEYS)
def test_every_check_fails_in_a_blank_copy(number):
    blank = nbformat.reads(json.dumps(handout.for_students(KEYS[number])), 4)
    names, solutions = {}, marked(blank, "solution")
    exec(marked(blank, "locked")["setup"], names)
    for step, source in solutions.items():
        with pytest.raises((CheckFailed, NotImplementedError)) as failure:
            exec(source, names)
            exec(marked(blank, "grade")[f"check-{step}"], names)
        assert failure.type is NotImplementedError or "Not answered yet" in str(failure.value)


@pytest.mark.parametrize(
    ("step", "answer"),
    [("pad", lambda f: f[:7]), ("pad", lambda f: 3), ("mirrored", lambda H: H[0])],
)
def test_an_answer_of_the_wrong_shape_is_still_drawn(step, answer, shown):
    with pytest.raises(CheckFailed, match="shape"):
        check(step, answer)
    [picture] = shown
    assert isinstance(picture, Picture)
    assert picture._repr_png_()[0].startswith(b"\x89PNG")


def test_a_students_own_error_is_shown_with_their_line_and_the_input():
    def pad(f):
        return np.concatenate([f[0], f, f[-1]])

    with pytest.raises(CheckFailed) as failure:
        check("pad", pad)
    message = "\n".join(failure.value._render_traceback_())
    for part in ("ValueError", "return np.concatenate([f[0], f, f[-1]])", "shape (101,)"):
        assert part in message
    assert "judging" not in message


def test_the_keys_written_answers_are_true():
    first, fourth, fifth = solved(1), solved(4), solved(5)
    errors = [
        [first["mse"](first[method](f), g) for method in ("dht", "dht_pad")]
        for f, g in zip(*first["gaussians"](first["X"], [0, 48], 4), strict=True)
    ]
    assert errors[0][1] < errors[0][0] / 50
    assert errors[1][1] > 1.5 * errors[1][0]

    assert solved(3)["held_out_error"](1e-4) == pytest.approx(0.04, rel=0.25)

    wrapped = fourth["orthogonal"](fourth["F"], fourth["G"])[-4:, :4]
    assert np.abs(wrapped).max() > 10 * np.abs(fourth["toeplitz"](101)[-4:, :4]).max()

    def heights(end):
        x, *counts = fifth["glycerol"](end)
        matrices = fifth["train"](x, np.random.default_rng(0)), fifth["dht"](np.eye(len(x)), pad=1)
        a = fifth["half_log"](*counts)
        return np.array([np.interp(3400, x, fifth["raman_like"](a, H)) for H in matrices])

    short, enough, wide = heights(3450), heights(3650), heights(3800)
    assert abs(enough - wide)[0] < 0.03 < abs(enough - wide)[1]
    assert abs(short - wide).min() > 0.2


# The student's copy


def test_the_students_course_has_no_answer_anywhere(ledht):
    assert ledht("notebooks class --student")[0] == 0
    written = sorted(path.relative_to("class") for path in Path("class").rglob("*.*"))
    assert written == sorted(path.relative_to(NOTEBOOKS) for path in NOTEBOOKS.rglob("*.ipynb"))
    copies = [nbformat.read(Path("class", name), 4) for name in written]
    everything = json.dumps(copies, ensure_ascii=False)
    for word in ("SOLUTION", "<details", "<summary", "✓"):
        assert word not in everything

    secrets = []
    for name, copy in zip(written, copies, strict=True):
        nbformat.validate(copy)
        for ours, theirs in zip(nbformat.read(NOTEBOOKS / name, 4).cells, copy.cells, strict=True):
            if ours.metadata.get("nbgrader", {}).get("solution"):
                secrets += set(ours.source.splitlines()) - set(theirs.source.splitlines())
                assert "YOUR" in theirs.source
            secrets += [part.split("</details>")[0] for part in ours.source.split("</summary>")[1:]]
            if theirs.cell_type == "code":
                ast.parse(theirs.source)
    secrets = [secret.strip() for secret in secrets if len(secret.strip()) > 25]
    assert len(secrets) > 70
    assert not [s for s in secrets if json.dumps(s, ensure_ascii=False)[1:-1] in everything]


def test_a_students_work_is_kept_but_a_key_is_never_left_among_the_copies(ledht):
    ledht("notebooks class --student")
    work = Path("class/exercises/3-noise.ipynb")
    work.write_text("my work", "utf-8")
    assert ledht("notebooks class --student")[0] == 0
    assert work.read_text("utf-8") == "my work"

    ledht("notebooks keys")
    assert "BEGIN SOLUTION" in Path("keys/exercises/3-noise.ipynb").read_text("utf-8")
    code, message = ledht("notebooks keys --student")
    assert code != 0
    assert "holds answers" in message


def test_a_teachers_own_notebooks_lose_all_that_nbgrader_would_remove(ledht):
    cells = [
        nbformat.v4.new_code_cell("if a:\n    ### BEGIN SOLUTION\n    b = 1\n    ### END SOLUTION"),
        nbformat.v4.new_code_cell("assert b\n### BEGIN HIDDEN TESTS\nb == 1\n### END HIDDEN TESTS"),
        nbformat.v4.new_markdown_cell(
            "Why?\n=== BEGIN MARK SCHEME ===\n2\n=== END MARK SCHEME ==="
        ),
    ]
    cells[1].outputs = [nbformat.v4.new_output("stream", text="b is 1")]
    Path("mine").mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "mine/own.ipynb")
    assert ledht("--notebooks mine notebooks class --student")[0] == 0
    copy = nbformat.read("class/own.ipynb", 4)
    assert [cell.source for cell in copy.cells] == [
        "if a:\n    # YOUR CODE HERE\n    raise NotImplementedError()",
        "assert b",
        "Why?",
    ]
    assert not copy.cells[1].outputs


@pytest.mark.parametrize(
    ("source", "message"),
    [("### BEGIN SOLUTION\nb = 1", "no END SOLUTION"), ("b\n### END SOLUTION", "no BEGIN")],
)
def test_a_broken_mark_stops_the_course_before_anything_is_written(ledht, source, message):
    Path("mine").mkdir()
    nbformat.write(nbformat.v4.new_notebook(), "mine/a.ipynb")
    cells = [nbformat.v4.new_code_cell(source)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), "mine/b.ipynb")
    code, said = ledht("--notebooks mine notebooks class --student")
    assert code != 0
    assert "b.ipynb" in said
    assert message in said
    assert not Path("class").exists()


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.rglob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_says_that_it_must_be_run(path):
    first = nbformat.read(path, 4).cells[0]
    assert "must be run" in first.source
    assert first.metadata.tags == ["jupyter-only"]
