"""Other people's files, read in place and checked against their published totals."""

import pytest

import crlib
from crlib.readers import read

CARE3 = {"layout": "care3-occasions", "n_covariates": 2}
FAULTS = {"id_column": "fault", "tau": 250, "outside": "drop", "covariates": []}
pytestmark = pytest.mark.filterwarnings("ignore::crlib.DataWarning")


@pytest.mark.parametrize(
    ("name", "options", "animals", "captures", "occasions"),
    [
        ("data/cottontail.csv", {}, 76, 142, 18),
        ("inputs/edwardsandeberhardt.txt", {}, 76, 142, 18),
        ("data/taxicabs.csv", {}, 283, 500, 10),
        ("inputs/TaxiM.inp", {}, 283, 500, 10),
        ("data/house_mouse.csv", {}, 173, 585, 10),
        ("data/house_mouse_care3.dat", CARE3, 171, 581, 10),
        ("data/snowshoe_hare.csv", {}, 68, 145, 6),
        ("data/netherlands_immigrants.csv", {}, 1880, 2185, None),
        ("data/software_ntds.csv", FAULTS, 26, 26, None),
        ("inputs/PikeNYPartial1.csv", {}, 57, 68, 4),
        ("inputs/huggins.inp", {}, 394, 1110, 7),
        ("inputs/stoatcapt.txt", {}, 20, 30, 7),
    ],
)
def test_totals(name, options, animals, captures, occasions, reference_dir):
    data = read(reference_dir / name, **options)
    assert (data.n_animals, data.n_captures, data.n_occasions) == (animals, captures, occasions)


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("data/house_mouse_care3.dat", ["care3-occasions", "n_covariates"]),
        ("data/software_ntds.csv", ["id_column"]),
    ],
)
def test_reasoned_refusals(name, phrases, reference_dir, refused):
    refused(reference_dir / name, *phrases)


def test_capsids_with_and_without_their_removals(reference_dir):
    path = reference_dir / "inputs/capsid.inp"
    records = [line.strip("; ").split() for line in path.read_text().splitlines()[1:] if line]
    data = read(path, removals="drop")
    assert data.n_animals == sum(max(int(number), 0) for _, number in records)
    assert read(path).n_removed == sum(max(-int(number), 0) for _, number in records) > 0


@pytest.mark.parametrize(
    ("name", "options", "model", "population"),
    [
        ("data/netherlands_immigrants.csv", {"ignore": "reason"}, "Mh", 12690.35),
        ("data/software_ntds.csv", FAULTS, "Mb", 31.216),
        ("data/snowshoe_hare.csv", {}, "Mt", 75.07),
    ],
)
def test_estimates(name, options, model, population, reference_dir):
    fit = crlib.fit(read(reference_dir / name, **options), model)
    assert fit.population == pytest.approx(population, abs=0.005)
