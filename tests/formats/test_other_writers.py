"""MPS and LP models in the manner of Gurobi, CPLEX, PuLP, Xpress and punched cards."""

import math

import pytest

from domsip.errors import InputError
from domsip.formats.load import load
from formats.kit import SAMPLES, edit, parse, plain

GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format for full detail.\n"
LP = "Minimize\n  x + 3 {0}\nSubject To\n r: x - {0} >= 1\n s: {0} + x <= 9\nBounds\n{1}End\n"
MPS = """NAME          m
ROWS
 N  obj
 L  a
 G  b
COLUMNS
    x         obj       1              a         2
    x         b         3
    y         a         4
RHS
    rhs       a         5
    rhs       b         6
BOUNDS
 UP bnd       x         7
 UP bnd       y         8
ENDATA
"""
INDEXED = ["y[Aix-en-Provence]", "y[-1]", "y[a+b,1e-05]", "y[a*b^2]", "y[08:00]", "y[a<=b]"]
INDEXED += ["y[New York]", "y[('a', -1)]", "y[1][-2]", "y[a[-1]]_up", "y(-1)", "y(a-b,c)"]
INDEXED += ["y_('a', 1)", "y[Rhein - Main]"]
BARE = ["ship_Aix-en-Provence", "x-1", "a+b", "2nd", "2031_plan", "w*2", "t:1"]


def content(model):
    sides = model.row_lower, model.row_upper, model.column_lower, model.column_upper
    return plain((model.matrix, model.cost, model.integer, *sides))


def assert_has_column(model, name):
    assert model.column_names == ["x", name]
    assert (model.cost.tolist(), plain(model.matrix)) == ([1, 3], [[1, -1], [1, 1]])


@pytest.mark.parametrize("head", ["", GUROBI], ids=["unsigned", "signed"])
@pytest.mark.parametrize("name", INDEXED)
def test_an_index_may_hold_any_character(head, name):
    notes = []
    assert_has_column(parse(head + LP.format(name, ""), notes), name)
    assert not notes


@pytest.mark.parametrize("name", BARE)
def test_a_name_that_reads_like_an_expression(name):
    assert_has_column(parse(GUROBI + LP.format(name, "")), name)
    for declaration in (f" {name} <= 4\n", f"Generals\n x {name}\n"):
        notes = []
        assert_has_column(parse(LP.format(name, declaration), notes), name)
        assert not notes


def test_a_signed_file_may_have_relations_in_names():
    model = parse(GUROBI + LP.format("age<30", "").replace(" s:", " k=2:"))
    assert_has_column(model, "age<30")
    assert model.row_names == ["r", "k=2"]


def test_pulp_names():
    notes = []
    text = "\\* m *\\\nMinimize\nOBJ: 2nd + w*2\nSubject To\nt:1: 2nd + w*2 >= 1\nEnd\n"
    model = parse(text, notes)
    assert (model.column_names, model.row_names) == (["2nd", "w*2"], ["t:1"])
    assert "line 3: '2nd' is read as one name, as PuLP" in notes[0]


def test_without_proof_a_hyphen_is_a_minus_and_draws_a_note():
    notes = []
    assert parse(LP.format("north-east", ""), notes).column_names == ["x", "north", "east"]
    assert "line 2: 'north-east' is read as a sum" in notes[0]


@pytest.mark.parametrize("head", ["", GUROBI], ids=["unsigned", "signed"])
def test_terms_that_were_typed_without_spaces_stay_terms(head):
    notes = []
    text = LP.format("y(1)", " 0<=x<=4\n").replace("x - y(1) >= 1", "2x-y(1) + 3x >=1")
    model = parse(head + text, notes)
    assert (model.column_names, plain(model.matrix)[0], notes) == (["x", "y(1)"], [5, -1], [])


def test_parentheses_that_do_not_pair_up_are_letters():
    model = parse("min\n f(a + 2 g) - 3 h(1)\nst\n c: f(a >= 1\ngenerals\n f(a g)\nend")
    assert (model.column_names, model.cost.tolist()) == (["f(a", "g)", "h(1)"], [1, 2, -3])


@pytest.mark.parametrize("name", ["gen", "bin", "end", "st", "max", "bound", "free"])
def test_a_column_may_be_called_like_a_section(name):
    text = LP.format(name, f" {name} <= 4\nGenerals\n {name} x\n")
    for head in ("", GUROBI):
        model = parse(head + text)
        assert_has_column(model, name)
        assert (model.integer.tolist(), model.column_upper.tolist()) == ([1, 1], [math.inf, 4])


@pytest.mark.parametrize("name", ["r[a-b]", "r-1", "2nd", "north gate", "r[08:00]", "t:1"])
def test_names_of_rows(name):
    model = parse(LP.format("y", "").replace(" s:", f" {name}:"))
    assert (model.row_names, content(model)) == (["r", name], content(parse(LP.format("y", ""))))


def test_rows_of_one_name_are_all_kept():
    notes = []
    model = parse(LP.format("y", "").replace(" s:", " r:"), notes)
    assert (model.row_names, model.row_upper[1]) == (["r", "r:2"], 9)
    assert "line 5: row 'r' is declared again" in notes[0]


@pytest.mark.parametrize(
    ("lazy", "cuts"), [("Lazy Constraints", "User Cuts"), ("Delayed rows", "Model cuts")]
)
def test_lazy_constraints_are_rows_and_cuts_are_not(lazy, cuts):
    notes, text = [], LP.format("y", "")
    model = parse(text.replace(" s:", f"{cuts}\n u: x <= 2\n{lazy}\n s:"), notes)
    assert content(model) == content(parse(text))
    assert "line 5: user cuts are skipped" in notes[0]


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("    x         b  ", "              b  ", None),
        (
            "obj       1              a         2\n    x         b         3",
            "obj       1\n              a         2              b         3",
            None,
        ),
        ("a         2\n    x         b", "a 2 b", None),
        ("    rhs       b", "              b", None),
        (" UP bnd       y", " UP           y", None),
        (" G  b", "LAZYCONS\n G  b", None),
        ("ENDATA", "SOS\nENDATA", None),
        ("y         a         4", "y         a         4".ljust(68) + "00000090", None),
        ("COLUMNS", "USERCUTS\n L  u\nCOLUMNS\n x u 1", "line 7: user cuts are skipped"),
        ("bnd       y", "other     y", "line 15: the sets of BOUNDS"),
        ("rhs       b", "other     b", "line 12: the sets of RHS"),
        (" L  a", " L  a         capacity in tons", "line 4: extra fields"),
        ("b         3", "b         3   per hour", "line 8: extra fields"),
        ("b         6", "b         6   tons", "line 12: extra fields"),
        ("y         8", "y         8   tons", "line 15: extra fields"),
        ("ENDATA", "ENDATA\nNAME second", "line 17: the text after ENDATA"),
        ("NAME", "*SENSE:Minimize\nNAME", None),
    ],
)
def test_ways_to_write_one_mps_model(old, new, note):
    notes = []
    assert old in MPS
    assert content(parse(MPS.replace(old, new), notes)) == content(parse(MPS))
    assert [note in each for each in notes] == [True] * bool(note)


def test_long_names_with_spaces_in_wide_columns():
    text = MPS.replace("x  ", "oil from Abu Dhabi  ").replace(" a  ", " size of tank 2  ")
    model = parse(text.replace("L  a", "L  size of tank 2"))
    assert (model.column_names[0], model.row_names[0]) == ("oil from Abu Dhabi", "size of tank 2")
    assert content(model) == content(parse(MPS))


def test_no_pair_is_lost_where_wide_columns_happen_to_fit_the_fixed_ones():
    wide = f"    {'x 1':<20}{'obj':<20}{1:>22}  {'a':<20}{2:>22}\n    {'x 1':<20}{'b':<20}{3:>22}"
    text = MPS.replace(MPS[MPS.index("    x  ") : MPS.index("\n    y")], wide)
    assert content(parse(text.replace("x         7", "x 1       7"))) == content(parse(MPS))


def test_the_sense_in_a_comment():
    notes = []
    assert parse("*SENSE:Maximize\n" + MPS, notes).maximize
    assert not parse("*SENSE:Maximize\nOBJSENSE MIN\n" + MPS, notes).maximize
    assert "line 1: the model is maximised" in notes[0] and "overrules" in notes[1]
    assert not parse("* sense: maximize the fun\n" + MPS).maximize


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (MPS.replace("bnd       y", "other     x"), 15, "'bnd' and 'other', that overlap"),
        (MPS.replace("    x         b         3", "    b         3"), 8, "must hold a column"),
        (MPS.replace("b         3", "b 3 000"), 8, "must hold a column"),
        (MPS.replace("y         a         4", "y a 4 b"), 9, "must hold a column"),
        (MPS.replace("y         a         4", "y a 4 c 1"), 9, "row 'c' is not in ROWS"),
        (MPS.replace(" N  obj", " N  obj 2 1 0 0"), 3, "several objectives"),
        ("Minimize multi-objectives\n a: Priority=1\n x\nEnd", 1, "several objectives"),
        (LP.format("New York", ""), 2, "or a name holds a space"),
        ("min\n 3*x + 2*y\nst\n c: 3*x + 2*y >= 1\nend", 2, "products"),
        (GUROBI + LP.format("y", "").replace("3 y", "[ x ^2 ] / 2"), 4, "quadratic"),
    ],
    ids=lambda value: None if len(str(value)) < 40 else "",
)
def test_what_stays_refused(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    "line",
    [
        "This file holds the settings for the test",
        "Model of 3 May",
        "Version 2 of the plan",
        "// NODLIM 5",
        "% settings",
        "! note",
        "REM NODLIM",
        "-----------",
        "Notes",
    ],
)
def test_prose_in_a_specification_draws_no_hint(vsd, line):
    edit(vsd / "sip.in", "NODELIM", f"{line}\nNODELIM")
    source = load(vsd)
    (note,) = source.notes
    assert "line 16: text that is no setting is skipped" in note
    assert source.specification.nodelim == load(SAMPLES / "vsd").specification.nodelim


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("timlim 5", "did you mean TIMELIM?"),
        ("OUTLVE 5 the level", "did you mean OUTLEVEL?"),
        ("INTMULT start.txt", "did you mean INITMULT?"),
        ("COLOUR 5", "line 16: keywords that are not used: 'COLOUR'"),
    ],
)
def test_a_hint_needs_a_likeness(vsd, line, note):
    edit(vsd / "sip.in", "NODELIM", f"{line}\nNODELIM")
    assert [each.endswith(note) for each in load(vsd).notes] == [True]
