"""SMPS as SCIP, DSP, COIN-SMI and the public collections have it."""

import pytest

from domsip.errors import InputError
from domsip.formats.load import load
from formats.kit import plain
from solver import oracle

FILES = {
    "cor": "NAME\nROWS\n N cost\n L room\n G need\nCOLUMNS\n buy cost 2 room 1\n buy need 1\n"
    " rush cost 5 need 1\nRHS\n B room 8 need 1\nENDATA\n",
    "tim": "TIME\nPERIODS\n buy room T1\n rush need T2\nENDATA\n",
    "sto": "STOCH\nSCENARIOS\n SC a ROOT 0.25 T2\n B need 3\n rush cost 6\n rush need 2\n"
    " SC b ROOT 0.75 T2\n B need 9\nENDATA\n",
}
LP = "min\n cost: 2 buy + 5 rush\nst\n room: buy <= 8\n need: buy + rush >= 1\nend\n"
EXPLICIT = " T1\n T2\nROWS\n room T1\n need T2\nCOLS\n buy T1\n rush T2\n"
BLANK = " " * 14


@pytest.fixture
def read(tmp_path):
    def source(**texts):
        for suffix, text in (FILES | texts).items():
            (tmp_path / f"p.{suffix}").write_text(text)
        return load(tmp_path / "p")

    return source


def stoch(body):
    return f"STOCH\n{body}\nENDATA\n"


@pytest.mark.parametrize(
    ("suffix", "old", "new", "note"),
    [
        ("tim", " buy room T1\n rush need T2\n", EXPLICIT, None),
        ("tim", "TIME\nPERIODS", "NAME p\nPERIOD LP", None),
        ("tim", "room T1\n rush need T2", "room\n rush need", None),
        ("tim", "buy room", "buy OBJROW", None),
        ("tim", "ENDATA", "END", None),
        ("tim", "T2", "T2 recourse", "line 4: extra fields"),
        ("sto", "0.25 T2", "0.25 T2 -10.0", "line 3: extra fields"),
        ("sto", "need 9", "need 9 T2", "line 8: extra fields"),
        ("sto", "need 9", "need 9 $ tons", None),
        ("sto", "SCENARIOS", "SCENARIOS DISCRETE 2", "line 2: extra fields"),
        ("sto", "a ROOT", 'a "ROOT"', None),
        ("sto", "rush cost", "rush OBJROW", None),
        ("sto", " rush need", BLANK + "need", None),
        ("sto", " B need 9", BLANK + "need 9", None),
        ("sto", "ENDATA", "ENDDATA", None),
        ("sto", "ENDATA", "ENDATA\n SC c ROOT 0 T2", "line 10: the text after ENDATA"),
        ("cor", " B room 8 need 1", " A room 8\n B need 1", "line 12: the sets of RHS"),
        ("cor", " B room", " room", "p.sto, line 4: 'B' is no column"),
    ],
)
def test_ways_to_write_one_problem(read, suffix, old, new, note):
    assert old in FILES[suffix]
    source = read(**{suffix: FILES[suffix].replace(old, new)})
    assert plain(source.program) == plain(read().program)
    assert [note in each for each in source.notes] == [True] * bool(note)


@pytest.mark.parametrize(
    "body",
    [
        "INDEPENDENT DISCRETE\n B need 3 0.25\n B need 9 0.75",
        "INDEP DISCRETE\n B need 3 2 0.25\n B need 9 2 0.75",
        "INDEP DISCRETE\n B need 3 T2 0.25 low\n B need 9 0.75 high",
        f"INDEP DISCRETE\n B need 3 T2 0.25\n{BLANK}need 9 T2 0.75",
        "BLOCK DISCRETE\n BL k T2 0.25 low\n B need 3\n BL k 0.75\n B need 9",
    ],
)
def test_the_period_may_be_blank_or_a_number(read, body):
    scenarios = read(sto=stoch(body)).program.scenarios
    assert plain((scenarios.probability, scenarios.values)) == [[0.25, 0.75], [[3], [9]]]


def test_a_period_that_the_time_file_names_may_look_like_a_probability(read):
    time = FILES["tim"].replace("T2", "0.5")
    source = read(tim=time, sto=stoch("INDEP\n B need 3 0.5 0.25\n B need 9 0.5 0.75"))
    assert source.program.scenarios.probability.tolist() == [0.25, 0.75]


@pytest.mark.parametrize("body", ["", "SCENARIOS DISCRETE", "BLOCKS DISCRETE\nINDEP DISCRETE"])
def test_a_stoch_file_that_changes_nothing(read, body):
    source = read(sto=stoch(body))
    assert oracle.optimum_by_scip(source.program) == pytest.approx(2)
    assert "the core is the only scenario" in source.notes[0]


def test_rounded_probabilities(read):
    source = read(sto=stoch("INDEP\n" + "\n".join(f" B need {k} 0.07" for k in range(15))))
    assert source.program.scenarios.probability == pytest.approx([1 / 15] * 15)
    assert "line 3: the probabilities of 'B need' sum to 1.05" in source.notes[0]


@pytest.mark.parametrize(
    ("row", "mode", "sides"),
    [
        ("buy + rush - 2 >= 1", "", (5, float("inf"))),
        ("buy + rush - 2 >= 1", "ADD", (6, float("inf"))),
        ("1 <= buy + 2 + rush", "", (1, float("inf"))),
        ("buy + rush + 1 = 2", "MULTIPLY", (5, 5)),
        ("0 <= buy + rush - 2 <= 1", "", (4, 5)),
    ],
)
def test_a_constant_on_the_left_outlasts_a_random_right_hand_side(read, row, mode, sides):
    core = LP.replace("buy + rush >= 1", row)
    source = read(cor=core, sto=stoch(f"INDEP DISCRETE {mode}\n RHS need 3 1"))
    data = oracle.realise(source.program, 0)
    assert (data.row_lower[0], data.row_upper[0]) == sides
    assert "line 5: row 'need' keeps the constant" in source.notes[0]


def test_constants_on_the_left_in_the_files_of_ddsip_vsd(tmp_path):
    files = {
        "files2sip": "sip.in\nm.lp\nrhs\n",
        "sip.in": "FIRSTCON 0\nSCENARIOS 1\nSTOCRHS 1\nREFERENCE d\n",
        "m.lp": "min\n x01\nst\n a: x01 + y - 2 >= 0\n c: x01 + 3 y + 7 - v <= 0\nend\n",
        "rhs": "sce 1 4\n",
        "d": "1 20\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    data = oracle.realise(load(tmp_path).program, 0)
    assert (data.row_lower[0], data.offset) == (6, 7)


def test_columns_before_the_first_period_need_proof(read):
    time = "TIME\nPERIODS\n buy room T1\n rush need T2\nENDATA"
    core = LP.replace("2 buy", "4 one + 2 buy")
    source = read(cor=core.replace("end", "bounds\n one = 1\nend"), tim=time, sto=stoch(""))
    assert source.program.first_columns == 2
    assert "line 3: the columns before 'buy'" in source.notes[0]
    with pytest.raises(InputError, match="must start at the first column, 'one'"):
        read(cor=core, tim=time)


@pytest.mark.parametrize(
    ("core", "body", "line", "cause"),
    [
        (LP, f"SCENARIOS\n SC a ROOT 1\n rush cost 1\n{BLANK}need 2", 5, "may mean 'rush' or"),
        (LP, "SCENARIOS\n SC a ROOT 1 T2 RHS need 3", 3, "a line of its own"),
        (LP, "INDEP\n rush2 need 1 1", 3, "no column or right-hand side 'rush2'"),
        (LP, "INDEP\n RHS need 1 1\n other room 1 1", 4, "no column or right-hand side 'other'"),
        (LP, "INDEP\n RHS need 1 0.5 0.5", 3, "could be the probability"),
        (LP, "SCENARIOS\n SC a ROOT 1\n rush cost 1 need", 4, "expected a column, a row"),
        (LP, "SCENARIOS\n SC a ROOT 1\n rush cost 1 000", 4, "expected a column, a row"),
        (LP.replace("end", " need: rush <= 7\nend"), "INDEP\n RHS need 1 1", 3, "several rows"),
    ],
    ids=lambda value: None if len(str(value)) < 40 else "",
)
def test_what_is_ambiguous_is_named(read, core, body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(cor=core, sto=stoch(body))
    assert caught.value.line == line


def write(folder, **names):
    for suffix, name in names.items():
        (folder / name).write_text(FILES[suffix])


@pytest.mark.parametrize(
    "name", ["pa-2.sto", "pa_16.sto", "pa.1.sto", "pa2.sto", "PAhigh.sto", "low_pa.sto", "pa.sto.8"]
)
def test_stoch_files_may_share_a_core(tmp_path, name):
    write(tmp_path, cor="pa.cor", tim="pa.tim", sto=name)
    for other in ("p.cor", "p.tim", "pb.cor", "pb.tim", "q.mps"):
        (tmp_path / other).write_text("of another problem")
    for path in (tmp_path / name, tmp_path / "pa.cor", tmp_path / "pa", tmp_path):
        source = load(path)
        assert [file.name for file in source.files.values()] == ["pa.cor", "pa.tim", name]
        assert "read with" in source.notes[0]


def test_files_that_share_no_stem(tmp_path):
    write(tmp_path, cor="model.mps", tim="stages.tim", sto="weather.sto")
    assert len(load(tmp_path / "weather").program.scenarios) == 2
    write(tmp_path, sto="prices.sto")
    with pytest.raises(InputError, match="2 stoch files share this core file"):
        load(tmp_path / "model.mps")
    write(tmp_path, cor="other.cor")
    with pytest.raises(InputError, match=r"both other\.cor and model\.mps .* \.smps list"):
        load(tmp_path / "weather.sto")


def test_a_number_in_a_stem_is_not_split(tmp_path):
    write(tmp_path, cor="p_5.cor", tim="p.tim", sto="p_50.sto")
    write(tmp_path, cor="p_6.cor")
    with pytest.raises(InputError, match="could be it"):
        load(tmp_path / "p_50.sto")
