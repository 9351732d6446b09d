import pytest

from engine.case.diagnostics import error, warning
from engine.case.samples import sample_case
from engine.cli.output import print_diagnostics


@pytest.fixture
def register(tmp_path):
    path = tmp_path / "register.csv"
    path.write_text("Who;lat;lon;Wards\nA;29,0;41,0;1\nB;29,1;41,1;3\nC;0;0;2\n")
    return path


def test_a_register_becomes_a_plan(hemoplan, register):
    done = hemoplan(
        "network", register, "--column", "sites.name=who", "--column", "sites.size=Wards", "--swap", "all",
        "--centre", "41.05,29.05", "--leave-out", "errors", "--set", "total_demand=400", "--iterations", 20, "--json",
    )  # fmt: skip
    assert done.status == 0
    assert {row["site"]: row["demand"] for row in done.data["hospitals"]} == {"A": 100, "B": 300}


def test_doubts_are_settled(hemoplan, sites, tmp_path):
    log = tmp_path / "times.csv"
    log.write_text("date;units\n01/04/2024;1.200\n07/04/2024;5\n")
    told = ("check", sites, log, "--json", "--table", "times.csv=demand", "--demand-site", "7")
    assert {p["fixes"][0]["action"] for p in hemoplan(*told).data["problems"]} == {"decimal", "dates"}
    assert hemoplan(*told, "--decimal", "comma", "--dates", "dmy").data["sites"][1]["demand"] == 1205


def test_a_name_is_matched_and_a_row_left_out(hemoplan, sites, tmp_path):
    (tmp_path / "demand.csv").write_text("site,demand\nOld name,5\nGone,6\n")
    done = hemoplan("check", tmp_path, "--json", "--match", "Old name=NA", "--leave-out", "demand=3", "--centre", "007")
    assert [(s["role"], s["demand"]) for s in done.data["sites"]] == [
        ("hospital", None),
        ("centre", 100),
        ("hospital", 5),
    ]


@pytest.mark.parametrize(
    "option",
    [("--column", "sites.size=x"), ("--column", "size"), ("--centre", "Z"), ("--leave-out", "9"), ("--dates", "x")],
)
def test_a_bad_answer_names_its_option(hemoplan, sites, option):
    done = hemoplan("check", sites, "--json", *option)
    assert (done.status, done.data["problems"][0]["message"].startswith(option[0])) == (2, True)


def test_several_centres_replace_the_files_own(hemoplan, sites):
    done = hemoplan("check", sites, "--json", "--centre", "41.0,28.97", "--centre", "007", "--centre", "007")
    assert [s["id"] for s in done.data["sites"] if s["role"] == "centre"] == ["007", "Istanbul blood centre"]


def test_a_warning_for_many_rows_is_printed_once(hemoplan, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("id,x,y,beds\nA,0,0,10\n" + "".join(f"H{n},{n},1,\n" for n in range(8)))
    told = ("check", path, "--set", "total_demand=90")
    (line,) = (line for line in hemoplan(*told).out.splitlines() if "has no size" in line)
    assert line.startswith("warning: sites, 8 rows (3, 4, 5, 6, 7 and 3 more), column size: ")
    assert sum("has no size" in p["message"] for p in hemoplan(*told, "--json").data["problems"]) == 8


@pytest.mark.parametrize(("rows", "lines"), [(3, 3), (8, 1)])
def test_warnings_that_differ_only_in_a_figure_are_joined_when_many(hemoplan, tmp_path, rows, lines):
    path = tmp_path / "sites.csv"
    path.write_text("id,x,y,beds\n" + "".join(f"H{n},{n},1,{n + 1}0-{n + 1}9\n" for n in range(rows)))
    assert hemoplan("check", path).out.count("The band") == lines


def test_warnings_that_differ_only_in_a_site_are_joined_but_errors_are_not(capsys):
    case = sample_case("turkey")
    print_diagnostics([kind(f"{site.label} is late.") for kind in (warning, error) for site in case.sites[:7]], case)
    first, *errors = capsys.readouterr().err.splitlines()
    assert first == "warning: Aegean is late. There are 7 warnings like this; --json lists each."
    assert len(errors) == 7
