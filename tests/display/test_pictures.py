import io

from PIL import Image

from finwin_tutorial.display import (
    Chart,
    belief_panel,
    show,
)
from finwin_tutorial.display.pictures import export
from tests.arguments import Case, Together, assert_it_matters, each_argument
from tests.helpers import coin


def test_users_names_are_drawn_as_they_are():
    names = [r"$\nonsense{$", "_<b>"]
    chart = Chart(names[0], "y").line([0, 1], [0, 1], names[1])
    assert b"_&lt;b&gt;" in export([chart], "svg")  # it is in the legend
    picture = show(chart, belief_panel(coin(states=names), [0.5, 0.5]), alt='"><b>')
    assert Image.open(io.BytesIO(picture.png)).convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    assert "<b>" not in picture._repr_html_()


def slope(k):
    return Chart("x", "y").line([0, 1], [0, k])


def test_a_file_holds_every_panel():
    drawing = export([Chart(name, "y").line([0, 1], [0, 1]) for name in ("ebb", "flow")], "svg")
    assert b"ebb" in drawing and b"flow" in drawing


CASES = [
    Case(
        show,
        {"*": [slope(1)], "alt": "a"},
        {"panels": Together({"*": [slope(1), slope(2)]}), "alt": "b", "height": 2},
    ),
]


@each_argument(CASES)
def test_the_result_changes_with(case, name):
    assert_it_matters(case, name)
