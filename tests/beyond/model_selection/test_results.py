"""How a result prints."""

import re

import finwin_tutorial as fw

ROWS = (("2 hidden states", -1.0, 0.0, "chosen"),)
FORECAST = fw.Forecast(7.0, 6.0, 8.0)


def test_the_players_value_prints_above_the_policys():
    result = fw.Learned(None, None, FORECAST, "", ROWS, logged=fw.Forecast(2.0, 1.0, 3.0))
    players, policy = (line.split() for line in repr(result).splitlines()[-2:])
    assert "players," in players and players[-3:] == ["2.000", "1.000", "3.000"]
    assert "policy," in policy and policy[-3:] == ["7.000", "6.000", "8.000"]


def test_a_result_without_the_players_value_prints_the_forecast_alone():
    result = fw.Learned(None, None, FORECAST, "", ROWS)
    for text in (repr(result), result._repr_html_()):
        assert "7.000" in text and "players" not in text


def test_each_thought_has_its_own_lines_and_names_are_escaped():
    result = fw.Learned(None, None, FORECAST, "word " * 30 + "\nIt shows '<b>$x$'.", ROWS)
    lines, html = repr(result).splitlines(), result._repr_html_()
    assert len(lines[0]) <= 88 and lines[2] == "It shows '<b>$x$'."
    assert "<br>It shows" in html and not re.search(r"<b>|\$x\$", html)
