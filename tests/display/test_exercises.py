import operator
from functools import partial

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.display import check_answer, check_rule
from finwin_tutorial.display.exercises import STUB_MESSAGE
from tests.arguments import Case

RIGHT = np.array([[0.2, 0.3, 0.5], [0.6, 0.3, 0.1]])


@pytest.mark.parametrize(
    ("answer", "hint"),
    [
        (None, "forget to return"),
        (RIGHT.T, "transposed"),
        (RIGHT[0], r"shape is \(3,\)"),
        (RIGHT + 0.001, "nearly right"),
        (-RIGHT, "sign"),
        ("4", "is text"),
        (RIGHT + 1j, "is complex"),
        (RIGHT * [[2], [3]], "rescale"),
        (RIGHT + np.nan, "not finite"),
    ],
)
def test_a_common_slip_is_named(answer, hint):
    with pytest.raises(AssertionError, match=hint):
        check_answer(lambda: answer, [([], RIGHT)])
    with pytest.raises(AssertionError, match=f"(?s)result 2 of 2.*{hint}"):
        check_answer(lambda: (RIGHT[0], answer), [([], (RIGHT[0], RIGHT))])


def test_in_a_large_result_the_worst_entry_is_pointed_out():
    with pytest.raises(AssertionError, match=r"gave 1 at \[0, 0\], but should give 9\.$"):
        check_answer(lambda: np.eye(4), [([], np.diag([9.0, 2, 1, 1]))])
    with pytest.raises(AssertionError, match=r"at \[0, 0\], .* to within 0.5"):
        check_answer(lambda: np.eye(4), [([], np.diag([9.0, 2, 1, 1]))], tolerance=0.5)


def test_labels_name_the_worst_entry_in_words():
    env = fw.make("probe")
    windows = fw.Windows.of(env, 2)
    axes = (windows, env.actions)
    right = np.ones((len(windows), 3))
    wrong = right.copy()
    wrong[windows.index(["o1", "p", "o2"]), 1] = 1.01
    message = "gave 1.01 at window 'o1 p o2', then 'a1', but should give 1.* nearly right"
    with pytest.raises(AssertionError, match=message):
        check_answer(lambda: wrong.tolist(), [([], right, axes)])
    with pytest.raises(AssertionError, match=f"result 2 of 2. It {message}"):
        check_answer(lambda: (right[:, 0], wrong), [([], (right[:, 0], right), axes)])
    with pytest.raises(
        AssertionError, match="nan at window 'o1 p o2', then index 1, .* not finite"
    ):
        check_answer(lambda: np.where(wrong > 1, np.nan, 5), [([], right, [windows])])
    with pytest.raises(AssertionError, match="shape is"):
        check_answer(lambda: right[0], [([], right, axes)])
    for mislabelled in axes[::-1], windows, env.actions:
        with pytest.raises(ValueError, match="A case's"):
            check_answer(lambda: right, [([], right, mislabelled)])


def test_a_message_names_its_arguments_and_shows_no_address():
    rng = np.random.default_rng(0)
    arguments = [fw.make("probe"), rng, [rng], object(), len, {1: rng}]
    with pytest.raises(AssertionError) as wrong:
        check_answer(lambda *_: (x for x in []), [(arguments, 1)])
    assert str(wrong.value) == (
        "<lambda>(probe, rng, [rng], <object>, len, <dict>) gave <generator>, but should give 1."
    )


def test_each_call_has_its_own_arguments():
    def doubled(x):
        x *= 2
        return x

    shared = np.ones(2)
    check_answer(doubled, [([shared], [2, 2])] * 2)
    assert shared.tolist() == [1, 1]


def test_a_crash_names_its_call():
    with pytest.raises(ZeroDivisionError) as crash:
        check_answer(lambda x: 1 / x, [([0], 1)])
    assert "<lambda>(0)" in crash.value.__notes__[0]


def test_only_a_handouts_own_stub_lets_the_notebook_run_on(capsys):
    def stub(*_):
        raise NotImplementedError(*message)

    checks = [
        lambda: check_answer(stub, [([], 1)]),
        lambda: check_rule(stub, fw.make("probe"), 1, beats=0),
    ]
    for check in checks:
        message = [STUB_MESSAGE]
        check()
        assert capsys.readouterr().out.startswith("Not yet. Write the body of stub")
        message = []
        with pytest.raises(AssertionError, match="Write the body"):
            check()


def test_a_rule_must_beat_the_mark():
    def rule(window):
        return "a" + window[-1][1] if window[-2:-1] == ("p",) else "p"

    env = fw.make("probe")
    check_rule(rule, env, 2, beats=4.49)
    for world, m, mark in [(env, 2, 4.5), (env, 1, 4.49), (env.replace(discount=0.5), 2, 4.49)]:
        with pytest.raises(AssertionError, match="does not beat"):
            check_rule(rule, world, m, beats=mark)
    with pytest.raises(AssertionError, match="end in a return"):
        check_rule(lambda window: None, env, 1, beats=0)


@pytest.mark.parametrize("answer", [None, "two", [2, 2], 2.1, np.nan])
def test_a_wrong_answer_is_told_so(answer):
    with pytest.raises(AssertionError, match="but should give 2"):
        check_answer(lambda: answer, [([], 2)])


def test_every_case_is_checked_within_the_tolerance(capsys):
    with pytest.raises(AssertionError, match=r"abs\(-3\) gave 3, but should give -3"):
        check_answer(abs, [([2], 2), ([-3], -3), ([4], 4)])
    with pytest.raises(AssertionError):
        check_answer(abs, [([1000], 1000.001)])
    check_answer(abs, [([1000], 1000.001), ([0], 0)], tolerance=0.01)
    assert capsys.readouterr().out == "Correct: abs passes all 2 cases.\n"


class Doubler:
    def double(self, x):
        return 2 * x

    __call__ = double


@pytest.mark.parametrize(
    ("function", "name", "call"),
    [
        (partial(operator.mul, 2), "mul", "mul(2, 3)"),
        (partial(lambda x, by: x * by, by=2), "<lambda>", "<lambda>(3, by=2)"),
        (partial(Doubler()), "Doubler", "Doubler(3)"),
        (Doubler(), "Doubler", "Doubler(3)"),
        (Doubler().double, "double", "double(3)"),
        ((2).__mul__, "__mul__", "__mul__(3)"),
        (operator.methodcaller("__mul__", 2), "methodcaller", "methodcaller(3)"),
        (np.poly1d([2, 0]), "poly1d", "poly1d(3)"),
    ],
)
def test_any_callable_is_checked_and_named(function, name, call, capsys):
    check_answer(function, [([3], 6), ([0], 0)])
    assert capsys.readouterr().out == f"Correct: {name} passes all 2 cases.\n"
    with pytest.raises(AssertionError) as failure:
        check_answer(function, [([3], 7)])
    assert str(failure.value).startswith(f"{call} gave 6, but should give 7")


def test_a_rule_may_be_a_partial(capsys):
    def follow(actions, window):
        return actions[window[-1]]

    check_rule(partial(follow, {"o1": "a1", "o2": "a2"}), fw.make("probe"), 1, beats=0)
    assert "follow earns 0.800" in capsys.readouterr().out


def test_what_cannot_be_called_is_refused():
    with pytest.raises(ValueError, match="function must be a function, not 6"):
        check_answer(6, [([3], 6)])
    with pytest.raises(ValueError, match="rule must be a function, not 'a1'"):
        check_rule("a1", fw.make("probe"), 1, beats=0)


CASES = [
    Case(
        check_answer,
        {},
        {},
        elsewhere=dict.fromkeys(
            ["function", "cases", "tolerance"], "test_every_case_is_checked_within_the_tolerance"
        ),
    ),
    Case(
        check_rule,
        {},
        {},
        elsewhere=dict.fromkeys(
            ["rule", "env", "window", "beats"], "test_a_rule_must_beat_the_mark"
        ),
    ),
]
