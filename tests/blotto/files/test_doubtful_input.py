"""What is read as the format says, but may not be meant."""

import pytest

import blotto
from blotto import InputError, InputWarning
from proofs_checks import sweep

pytestmark = pytest.mark.filterwarnings("error::blotto.InputWarning")


@pytest.fixture
def load(write):
    def load(table, keys="", **parameters):
        write("t.csv", table.replace("|", "\n"))
        game = write("g.toml", f'battlefields = "t.csv"\nA.budget = 3\nB.budget = 2\n{keys}')
        return blotto.load(game, parameters=parameters)

    return load


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ("N,1|S,2|,3", 4),
        ("N,1|S,2|Total,3|Average,1.5", 4),
        ("Total,3|N,1|S,2", 2),
        ("N,1|Subtotal,1|S,2", 3),
        ("N,1|S,2|All regions,3", 4),
        ("N,1|S,2|E,3|W,4|Yhteensä,10", 6),
    ],
)
def test_a_likely_total_is_pointed_out(load, rows, line):
    with pytest.warns(InputWarning, match=f"line {line} looks like a total"):
        load(f"name,weight|{rows}")


def test_a_heavy_battlefield_is_no_total(load):
    assert len(load("name,weight|Allentown,1|Summerville,2|East,3").battlefields) == 3


def test_a_comma_read_on_no_evidence_is_pointed_out(load):
    with pytest.warns(InputWarning, match="'1,200' is read as 1.200"):
        load("name;weight|N;1,200|S;800")
    assert load("name;weight|N;1,200|S;0,5").arrays().weights.tolist() == [1.2, 0.5]


@pytest.mark.parametrize("cell", ["2020/12/21", "12-10-20", "2020-01", "1/2/20", "#N/A", "#DIV/0!"])
def test_a_date_or_an_error_is_no_weight(load, cell):
    with pytest.raises(InputError, match=r"is a date|spreadsheet's error"):
        load(f"name,weight|N,{cell}|S,2")


@pytest.mark.parametrize("own", ["hh", "weight", "c"])
def test_a_battlefields_idle_parameter_is_pointed_out(own):
    a = blotto.Player(2, obtainment_cost="c * x", assignment_cost="h * x")
    with pytest.warns(InputWarning, match=f"parameters.{own} has no effect"):
        blotto.Game([{"parameters": {own: 1}}], a, 2, parameters={"h": 2, "c": 1})


def test_changing_a_parameter_that_every_battlefield_hides(load, tmp_path):
    keys = 'A.assignment_cost = "c * x"\nparameters.c = 1'
    with pytest.warns(InputWarning, match="changing c has no effect"):
        load("weight,c|1,2|1,3", keys, c=5)
    game = load("weight,c|1,2|1,3", keys)
    with pytest.warns(InputWarning, match="changing c has no effect"):
        sweep(game, {"c": [1, 2]}, tmp_path / "s.csv", jobs=1)
    assert load("weight,c|1,2|1,", keys, c=5).payoffs((0, 1), (0, 1))[0] == -5


def test_a_parameter_that_only_a_rule_names_is_used(load):
    keys = 'A.allowed = "sum(c * x) <= 4"\nparameters.c = 1'
    assert load("weight,c|1,2|1,3", keys).payoffs((2, 0), (0, 0))[0] == 1
    with pytest.warns(InputWarning, match="changing c has no effect"):
        load("weight,c|1,2|1,3", keys, c=5)
