import re

import pytest
from pytest import approx

STUDY = [
    (part, who, part + 0.1 * trial + 0.3 * (who == "Zoë"))
    for part in (1, 2, 3)
    for who in ("Al", "Zoë")
    for trial in (0, 1)
]
LONG = "part,appraiser,value\n" + "".join(f"{part},{who},{value:.1f}\n" for part, who, value in STUDY)
VALUES = "lot,value\nA,1\nA,3\nB,2\nB,4\n"


@pytest.fixture
def quality(cli, tmp_path):
    def run(command, text, *flags, encoding="utf-8"):
        (tmp_path / "in.csv").write_text(text, encoding=encoding)
        return cli("quality", command, tmp_path / "in.csv", *flags)

    return run


def test_a_study_as_a_spreadsheet_holds_it(quality):
    wide = "Teil;Prüfer;Versuch 1;Versuch 2\n1;Al;1;1,1\n;Zoë;1,3;1,4\n"
    wide += "2;al ;2;2,1\n;ZOË;2,3;2,4\n3;Al;3;3,1\n;Zoë;3,3;3,4\n"
    clean, typed = quality("grr", LONG, "--json").json, quality("grr", wide, "--json", encoding="cp1252").json
    assert [typed[key] for key in ("ev", "av", "pv")] == approx([clean[key] for key in ("ev", "av", "pv")])
    assert clean["ev"] == approx((6 * 0.005 / 8) ** 0.5)  # the interaction is pooled


def test_appraisers_under_another_heading_are_not_taken_for_trials(quality):
    renamed = LONG.replace("appraiser", "who")
    assert "--appraiser 2" in quality("grr", renamed).err
    assert quality("grr", renamed, "--appraiser", 2, "--json").json["appraisers"] == 2
    alone = "part,trial,value\n1,1,1\n1,2,1.1\n2,1,2\n2,2,2.2\n"
    assert quality("grr", alone, "--json").json["appraisers"] == 1


def test_grr_against_a_tolerance(quality):
    result = quality("grr", LONG, "--low", -5, "--high", 5, "--json").json
    assert result["percent_tolerance"] == approx(60 * result["grr"])


def test_subgroups_by_column_and_by_size_agree(quality):
    for flags in (("--subgroup", "lot"), ("--size", 2)):
        result = quality("capability", VALUES, *flags, "--low", 0, "--high", 3.5, "--json").json
        assert (result["cp"], result["cpk"], result["outside"]) == (
            approx(3.5 * 1.128 / 12),
            approx(1.128 / 6),
            1,
        )


def test_a_mean_beyond_its_limit_gives_a_negative_cpk(quality):
    assert quality("capability", VALUES, "--high", 0, "--json").json["cpk"] < 0


def test_an_empty_cell_is_left_out_and_told(quality):
    result = quality("capability", VALUES + "C,\nC,5\n", "--high", 9, "--json").json
    assert result["n"] == 5
    assert "Left out: 1 empty cell(s)." in result["notes"]


def test_simulated_rows_never_mix_with_real_ones(quality):
    text = "simulated,value\nfalse,1\ntrue,100\nfalse,3\ntrue,102\n"
    results = [quality("chart", text, *flags, "--json").json for flags in ((), ("--simulated",))]
    assert [(result["centre"], result["simulated"]) for result in results] == [(2, False), (101, True)]


def test_yield(quality):
    text = "serial,verdict,cause\n1,PASS,\n2,fail,dedoidal\n2,fail,Dedoidal\n2,pass,\n"
    text += "3,n.i.O.,bolt\n4,fail,dedoidal\n5,fail,\n"
    result = quality("yield", text, "--json").json
    assert (result["first_pass_yield_percent"], result["final_yield_percent"]) == (20, 40)
    pareto = [(row["cause"], row["units"], row["cumulative_percent"]) for row in result["pareto"]]
    assert pareto == [("dedoidal", 2, 50), ("bolt", 1, 75), ("not stated", 1, 100)]


@pytest.mark.parametrize(
    "text",
    [
        "verdict\npass\nfail\npass\n",
        "Week list\n\nSeriennummer;Ergebnis\nAB;i.O.\nCD;n.i.O.\n;\nEF;i.O.\n",
        "serial\tresult\nfirst one\tOK\n2\tNOK\n3\tOK\n",
    ],
)
def test_a_list_of_verdicts_needs_no_numbers(quality, text):
    result = quality("yield", text, "--json").json
    assert (result["units"], result["first_pass"]) == (3, 2)


@pytest.mark.parametrize(
    ("command", "text", "flags", "charts"),
    [
        ("grr", LONG.replace("Al", "<b>$^$</b>"), (), 2),
        ("capability", VALUES.replace("value", "<b>$^$</b>"), ("--value", 2, "--high", 9), 2),
        ("chart", VALUES.replace("A", "<b>$^$</b>"), ("--subgroup", "lot", "--learn", 2), 1),
        ("yield", "serial,verdict,cause\n1,fail,<b>$^$</b>\n2,pass,\n", (), 1),
    ],
)
def test_a_page_stands_alone_and_keeps_text_as_text(quality, tmp_path, command, text, flags, charts):
    assert quality(command, text, *flags, "--out", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="(.{14})', page) == ["data:image/png"] * charts
    assert "<b>" not in page
    assert "no real gear" not in page


@pytest.mark.parametrize(
    ("command", "text", "flags", "complaint"),
    [
        ("capability", VALUES, (), "needs a limit"),
        ("capability", VALUES, ("--low", 2, "--high", 1), "not below"),
        ("capability", "value\n2\n2\n2\n", ("--high", 3), "do not scatter"),
        ("capability", "value\n2\n", ("--high", 3), "At least two"),
        ("capability", VALUES.replace("3", "3..0"), ("--high", 9), "row 2"),
        ("capability", VALUES, ("--high", 9, "--model", "PMG"), "use --where"),
        ("chart", VALUES, ("--value", "lot"), "is no reading"),
        ("chart", VALUES, ("--where", "lot=C"), "holds: A, B"),
        ("chart", VALUES, ("--learn", 5), "only 4 points"),
        ("chart", VALUES, ("--size", 2, "--subgroup", "lot"), "one of them"),
        ("chart", VALUES, ("--out", "page.pdf"), ".html"),
        ("chart", "simulated,value\ntrue,1\ntrue,2\n", (), "Give --simulated"),
        ("grr", VALUES, (), "Give --part"),
        ("grr", LONG.replace("2,Al,2.1\n", ""), (), "Part 2, appraiser Al: 1 reading"),
        ("grr", "part,value\n1,1\n1,1\n2,2\n2,2\n", (), "too coarse"),
        ("grr", "part,value\n1,1\n2,2\n", (), "two or more"),
        ("yield", VALUES, (), "no column is named verdict"),
        ("yield", "serial,verdict\n1,pass\n2,maybe\n", (), "“maybe” is no verdict"),
    ],
)
def test_wrong_usage(quality, command, text, flags, complaint):
    ran = quality(command, text, *flags)
    assert (ran.status, ran.out) == (2, "")
    assert complaint in ran.err
