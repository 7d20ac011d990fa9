"""What every chapter gives its reader: a route, terms, captions, hints and references."""

import ast
import builtins
import re
import symtable

import nbformat
import pytest

from finwin_tutorial import display
from tests.helpers import CHAPTERS, NOTEBOOKS, ROOT
from tools.link_terms import GLOSSARY_LINK, linked

THEORY_TRACK = {8, 11}
ROUTE = [path for path in CHAPTERS if int(path.name[:2]) not in THEORY_TRACK]
FOLDED_BOX = re.compile(r"(?ms)^(:{3,})\{admonition\}[^\n]*\n:class: dropdown\n.*?^\1$")
DRAWING_TOOLS = set(display.__all__) - {"check_answer", "check_rule"}
TERMS = {
    (1,): "Markov chain, Markov decision process, value function, policy evaluation, "
    "reinforcement learning",
    (2, 3): "hidden Markov model, Bayes filter, forward algorithm, sufficient statistic, "
    "filter stability, mixing",
    (4, 5): "stationary distribution, state aggregation, maximum likelihood, bias, variance, "
    "model-based, start prior, stationary prior",
    (6, 7): "Bellman equation, dynamic programming, fixed point, contraction, belief MDP, "
    "alpha vector, overfitting",
    (9, 12): "finite-state controller, model-free, expectation-maximisation, forward-backward, "
    "local optimum, identifiability",
    (13,): "offline reinforcement learning, behaviour policy, off-policy evaluation, confounding",
    (14,): "positivity, confounding, behaviour cloning, pessimism, importance sampling",
}


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def cells(path):
    return nbformat.read(path, 4).cells


def tags(cell):
    return cell.metadata.get("tags", [])


def markdown(path):
    return [cell.source for cell in cells(path) if cell.cell_type == "markdown"]


def prose(path):
    return GLOSSARY_LINK.sub(r"\1", "\n\n".join(markdown(path)))


def chapter(number):
    return CHAPTERS[number - 1]


@pytest.mark.parametrize("numbers", TERMS, ids=str)
def test_the_fields_terms_are_introduced_in_bold(numbers):
    text = "\n".join(prose(chapter(number)) for number in numbers)
    bold = " ".join(re.findall(r"\*\*(.*?)\*\*", text)).lower()
    assert [term for term in TERMS[numbers].split(", ") if term.lower() not in bold] == []


@each(CHAPTERS)
def test_each_terms_first_use_links_to_the_glossary(path):
    assert linked(markdown(path)) == markdown(path), "run `make refresh`"


def test_a_term_is_linked_once_and_only_in_prose():
    sources = ["## Belief\n`belief` $belief$ [belief](x.md) Belief MDPs", "**beliefs**, a belief"]
    assert linked(sources) == [
        "## Belief\n`belief` $belief$ [belief](x.md) [Belief MDPs](glossary.md#belief-mdp)",
        "**[beliefs](glossary.md#belief)**, a belief",
    ]


@each(CHAPTERS)
def test_its_unfolded_text_is_at_most_four_thousand_words(path):
    assert len(FOLDED_BOX.sub("", prose(path)).split()) <= 4000


@each(ROUTE)
def test_on_the_route_the_paper_is_named_only_in_the_opening_and_in_folded_boxes(path):
    text = FOLDED_BOX.sub("", prose(path))
    body = text[text.index("\n## ") : text.index("## Further reading")]
    assert re.findall(r".{0,40}\b[Tt]he paper.{0,40}", body) == []


@each(CHAPTERS)
def test_it_closes_with_references_and_the_way_on(path):
    text = prose(path)
    closing = ["Summary", "Exercises", "Further reading", "Where next"]
    assert re.findall(r"(?m)^## (.*)", text)[-4:] == closing
    reading, way_on = text.split("## Further reading")[1].split("## Where next")
    works = re.findall(r"(?m)^- ([^\s,(]+).*?\((\d{4})\)", reading)
    assert 2 <= len(works) == reading.count("\n- ") <= 4
    references = " ".join((ROOT / "book/references.md").read_text("utf-8").split()).split(" - ")
    for author, year in works:
        assert any(author in entry and f"({year})" in entry for entry in references), author
    later = [next_path.name for next_path in ROUTE if next_path > path]
    assert "route" in way_on and f"({later[0] if later else 'where-next.md'})" in way_on


@each([path for path in NOTEBOOKS if path.stem != "gallery"])
def test_each_figure_has_the_next_number_in_its_caption(path):
    prefix = path.name[:2].lstrip("0") if path in CHAPTERS else "N"
    everything = cells(path)
    captions = [
        below.source
        for cell, below in zip(everything, everything[1:])
        if re.search(r"\[(Figure:|Explorer of)", str(cell.get("outputs")))
    ]
    for n, caption in enumerate(captions, start=1):
        assert caption.startswith(f"**Figure {prefix}.{n}.** ") and "\n\n" not in caption
    assert len(re.findall(r"(?m)^\*\*Figure", prose(path))) == len(captions)


@each(CHAPTERS)
def test_equations_are_numbered_in_order(path):
    numbers = re.findall(r"\\tag\{(.*?)\}", prose(path))
    assert numbers == [f"{int(path.name[:2])}.{n + 1}" for n in range(len(numbers))]


@each(CHAPTERS)
def test_what_it_refers_to_by_number_exists(path):
    text = prose(path)
    for kind, form in [
        ("equation", r"\tag{%s}"),
        ("figure", "**Figure %s.**"),
        ("exercise", "} Exercise %s "),
    ]:
        for number in re.findall(rf"(?i){kind}s? \(?(\d+\.\d+)", text):
            assert form % number in prose(chapter(int(number.split(".")[0]))), (kind, number)
    if path in ROUTE:
        assert not re.search(r"(?i)equation \(\d\)", FOLDED_BOX.sub("", text))


@each(CHAPTERS)
def test_each_exercise_has_a_difficulty_and_hints_and_code_has_its_common_slips(path):
    exercises = [cell.source for cell in cells(path) if "exercise" in tags(cell)]
    for n, source in enumerate(exercises, start=1):
        title = rf"Exercise {int(path.name[:2])}\.{n} \(.*\) (★☆☆|★★☆|★★★)\n"
        hints = re.findall(r"\{admonition\} Hint.*\n:class: dropdown", source)
        assert re.search(title, source) and len(hints) in (1, 2), source[:50]
    slips = [cell for cell in cells(path) if "Common slips\n:class: dropdown" in cell.source]
    assert len(slips) == sum("(code)" in source for source in exercises)
    assert not any("solution" in tags(cell) for cell in slips)


def names_read_and_written(source):
    """Return the global names that a cell reads, at any depth, and those that it assigns."""
    top = symtable.symtable(source, "cell", "exec")
    written = {x.get_name() for x in top.get_symbols() if x.is_assigned() or x.is_imported()}
    read = set()
    scopes = [top]
    for scope in scopes:
        read |= {x.get_name() for x in scope.get_symbols() if x.is_referenced() and x.is_global()}
        scopes += scope.get_children()
    updated = [node.target for node in ast.walk(ast.parse(source)) if type(node) is ast.AugAssign]
    return read | {node.id for node in updated if type(node) is ast.Name}, written


@each(CHAPTERS)
def test_no_computing_cell_draws_or_depends_on_a_drawing_cell(path):
    from_drawing = set()
    for cell in cells(path):
        if cell.cell_type != "code":
            continue
        read, written = names_read_and_written(cell.source)
        if "drawing" in tags(cell):
            assert re.search(r"\[(Figure:|Explorer of|Game of)", str(cell.outputs)), cell.source
            from_drawing |= written
        else:
            assert not (read | written) & DRAWING_TOOLS, cell.source
            assert not (read - written - set(dir(builtins))) & from_drawing, cell.source
            from_drawing -= written
