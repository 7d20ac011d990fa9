"""A value of -p reaches the factory as its parameter's type, or is refused by name."""

import json
from collections.abc import Sequence
from enum import Enum
from functools import cache, partial
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any, Literal, NewType, Optional

import numpy as np
import pytest

import finwin_tutorial as fw
from finwin_tutorial.cli.parameters import read_parameters
from tests.helpers import coin, finwin

UNTYPED = Parameter.empty
Season = Enum("Season", {"DRY": "arid", "WET": "rainy"})


def read(annotation, default, text):
    def shop(**parameters):
        return coin()

    parameter = Parameter("x", Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
    shop.__signature__ = Signature([parameter])
    fw.register("shop", shop)
    return read_parameters("shop", {"x": text})["x"]


@pytest.mark.parametrize("annotation", [bool, "bool", bool | None, Annotated[bool, ""], UNTYPED])
def test_a_bool_is_read_from_the_usual_words(annotation):
    for truth, words in {False: "no No off false False FALSE 0", True: "yes on true 1"}.items():
        assert all(read(annotation, True, word) is truth for word in words.split())
    for word in ["flase", "2", "", "[]"]:
        with pytest.raises(ValueError, match="shop cannot take x=.*: give true or false"):
            read(annotation, True, word)


@pytest.mark.parametrize(
    ("annotation", "default", "text", "value"),
    [
        (int, 1, "1e3", 1000),
        (int, 1, "-1_000", -1000),
        (int, 0, "null", None),
        (int, None, "None", None),
        (int, 0.5, "0.25", 0.25),
        (float, 0.5, "2", 2),
        (float, 0.5, "inf", float("inf")),
        (str, "a", "007", "007"),
        (str, "a", "true", "true"),
        (str, "a", "None", "None"),
        (str, "a", "a, b", "a, b"),
        (str, "a", '"12"', "12"),
        (int | None, 1, "none", None),
        (Optional[int], None, "3", 3),  # noqa: UP045
        (str | None, None, "none", "none"),
        (str | None, "a", "None", None),
        (bool | int, 0, "1", 1),
        (str | float, "auto", "0.5", 0.5),
        (Literal["no", "yes"], "yes", "no", "no"),
        (Literal["1", "2"], "1", "2", "2"),
        (Literal[1, 2], 1, "2", 2),
        (Literal["auto"] | bool, "auto", "no", False),
        (tuple[int, int], (1, 2), "3,4", (3, 4)),
        (tuple[int, int], (1, 2), "(3, 4)", (3, 4)),
        (tuple[int, int], (1, 2), "[3, 4]", (3, 4)),
        (tuple[str, bool], ("a", True), "b, no", ("b", False)),
        (tuple[float, ...], (), "0.5", (0.5,)),
        (tuple[str, ...], (), "1,b", ("1", "b")),
        (tuple[str, ...], ("a",), "", ()),
        (Sequence[list[float]], (), "[[1, 0.5]]", [[1, 0.5]]),
        (frozenset[int], frozenset(), "1,1", frozenset([1])),
        (dict[str, bool], {}, '{"a": "no"}', {"a": False}),
        (dict[int, float], {}, '{"1": 2.5}', {1: 2.5}),
        (list[str], [], "[a, b]", ["a", "b"]),
        (Season, Season.DRY, "rainy", Season.WET),
        (Path, Path(), "2024", Path("2024")),
        ("Literal['a', 'b'] | None", None, "b", "b"),
        ("Season", Season.DRY, "WET", Season.WET),
        ("NotImported", True, "no", False),
        ("a chance, in words", 0.5, "0.25", 0.25),
        (np.ndarray, None, "[1, 2]", [1, 2]),
        (Any, 1, "two", "two"),
        (UNTYPED, 1, "2.5", 2.5),
        (UNTYPED, 1, "1e3", 1000),
        (UNTYPED, 0, "true", True),
        (UNTYPED, 0.5, "[0.5, 0.7]", [0.5, 0.7]),
        (UNTYPED, 0.5, '"auto"', "auto"),
        (UNTYPED, 0.5, "None", None),
        (UNTYPED, np.True_, "no", False),
        (UNTYPED, "a", "007", "007"),
        (UNTYPED, "a", "None", "None"),
        (UNTYPED, "auto", "false", False),
        (UNTYPED, (1, 2), "3,4.5,6", (3, 4.5, 6)),
        (UNTYPED, (True,), "no,yes", (False, True)),
        (UNTYPED, None, "3", 3),
        (UNTYPED, None, "no", "no"),
    ],
)
def test_a_value_takes_its_parameters_type(annotation, default, text, value):
    assert repr(read(annotation, default, text)) == repr(value)


@pytest.mark.parametrize(
    ("annotation", "default", "text", "advice"),
    [
        (int, 1, "two", "a whole number"),
        (int, 1, "2.5", "a whole number"),
        (int, 1, "true", "a whole number"),
        ("float", 0.5, "0,5", "a number"),
        (int | None, None, "two", "a whole number, or None"),
        (Literal["low", "high"], "low", "hihg", "one of low, high"),
        (Literal[0, 1], 0, "true", "one of 0, 1"),
        (Season, Season.DRY, "cold", "one of DRY, WET"),
        (tuple[int, str], (1, "a"), "1,b,c", "a list of 2 (a whole number, text)"),
        (list[float], [], "1,two", "a list of items, each a number"),
        (list[float], [], "[1, 2", "a list of items, each a number"),
        (dict[str, int], {}, "a", "a JSON object that fits dict[str, int]"),
        (UNTYPED, 1, "two", "a number"),
        (UNTYPED, (1, 2), "1,two", "a list of items, each a number"),
    ],
)
def test_a_misfit_is_refused_by_name(annotation, default, text, advice):
    with pytest.raises(ValueError) as refusal:
        read(annotation, default, text)
    assert str(refusal.value) == f"shop cannot take x={text!r}: give {advice}."


def shop(perishable: "Optional[bool]" = None, notes: Path = Path(), size="auto", **others):  # noqa: UP045
    return coin(discount=0.5 if perishable else 0.9 / (1 if size == "auto" else size))


class Shop:
    def __call__(self, perishable: "Optional[bool]" = None):  # noqa: UP045
        return shop(perishable)


@pytest.mark.parametrize("factory", [shop, partial(shop), cache(shop), Shop(), Shop().__call__])
def test_the_command_reads_the_types_of_any_factory(factory):
    fw.register("shop", factory)
    for word, discount in [("no", 0.9), ("yes", 0.5)]:
        result = finwin("learn", "shop", "-T", 99, "--json", "-p", f"perishable={word}")
        assert json.loads(result.stdout)["discount"] == discount
    for command in ("check", "learn", "bound"):
        refused = finwin(command, "shop", "-p", "perishable=flase")
        assert refused.exit_code == 1 and "perishable='flase'" in refused.output


def test_digits_are_a_number_for_a_factory_that_refuses_them_as_text():
    fw.register("shop", shop)
    result = finwin(*["learn", "shop", "-T", 99, "--json"], "-psize=2", "-pnotes=a", "-pmore=[1]")
    assert json.loads(result.stdout)["parameters"] == {"size": 2, "notes": "a", "more": [1]}


@pytest.mark.parametrize(
    ("annotation", "text"),
    [(NewType("Size", int), "two"), (np.float64, "abc"), (dict[int, int], '{"x": 2}')],
)
def test_a_type_under_another_name_and_a_key_must_fit_too(annotation, text):
    with pytest.raises(ValueError, match="shop cannot take x="):
        read(annotation, UNTYPED, text)


def test_further_keywords_have_their_annotation_and_json_records_plain_values():
    def shop(season: Season = Season.DRY, days: set[int] = frozenset(), **switches: bool):
        return coin()

    fw.register("shop", shop)
    flags = "-p rain=no -p season=WET -p days=2,1 -p discount=0.5 -T 100 --json"
    printed = json.loads(finwin("learn", "shop", *flags.split()).stdout)["parameters"]
    assert printed == {"rain": False, "season": "WET", "days": [1, 2], "discount": 0.5}


def test_a_no_that_has_no_type_to_go_by_is_warned_of():
    with pytest.warns(fw.ResultWarning, match="x=off is passed as text"):
        assert read(UNTYPED, None, "off") == "off"
