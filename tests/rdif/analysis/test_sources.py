import numpy as np
import pandas
import pytest

import rdif
from benchmarks.validation.responses import draw_items, item_names, respond


@pytest.fixture(scope="module")
def frame():
    """Simulated answers of three countries, in which one item is much harder in C."""
    rng = np.random.default_rng(3)
    slopes, intercepts = draw_items(rng, 6)
    harder = 1.5 * slopes * (np.arange(6) == 2)
    parts = [
        pandas.DataFrame(
            respond(rng, 800, slopes, intercepts - harder * (name == "C")), columns=item_names(6)
        )
        for name in "ABC"
    ]
    return pandas.concat(parts, keys=list("ABC"), names=["country"]).reset_index(level="country")


def test_a_data_frame_gives_what_its_file_gives(frame, tmp_path):
    frame.to_csv(tmp_path / "answers.csv", index=False)
    analysis = rdif.analyse(frame, group="country")
    assert analysis.findings == rdif.analyse(tmp_path / "answers.csv", group="country").findings
    assert analysis.settings["method"] == "adaptive"
    assert analysis.to_frame().loc[0, ["group", "item", "pattern"]].tolist() == ["C", "item02", "lower"]


def test_the_slope_prior_leaves_ordinary_fits_as_they_are(frame):
    plain, held = (rdif.calibrate(frame, group="country", slope_prior=prior) for prior in (False, True))
    for one, other in zip(plain, held, strict=True):
        np.testing.assert_allclose(other.estimates, one.estimates, atol=1e-9)
        np.testing.assert_allclose(other.covariance_matrix, one.covariance_matrix, atol=1e-9)
        assert other.notes == one.notes


def test_the_slope_prior_keeps_the_items_whose_slopes_run_away(data):
    folder, runaway = data / "responses", []
    options = {"group": "country", "codebook": folder / "pisa_possessions_codebook.json"}
    for _, rows in pandas.read_csv(folder / "pisa_possessions.csv", dtype={"computer": str}).groupby("year"):
        plain = rdif.calibrate(rows.drop(columns="year"), **options)
        lost = [
            (each.group, item.item) for each in plain for item in each.excluded if "ran past" in item.reason
        ]
        chosen = rows[rows["country"].isin([name for name, _ in lost])].drop(columns="year")
        held = {each.group: each for each in rdif.analyse(chosen, **options).calibrations}
        for name, item in lost:
            assert 0 < {each.id: each.slope for each in held[name].items}[item] < 20
            assert any("weak prior" in note for note in held[name].notes)
        runaway += lost
    assert len(runaway) >= 10


@pytest.mark.parametrize("names", ["abcdef", ["A1", "A2", "A3", "B1", "B2", "D1"]])
def test_items_may_have_the_names_of_parameters(frame, tmp_path, names):
    frame.set_axis(["country", *names], axis=1).to_csv(tmp_path / "answers.csv", index=False)
    assert rdif.analyse(tmp_path / "answers.csv", group="country").findings[0]["item"] == names[2]


def test_a_published_table_of_parameters_is_not_taken_for_responses(tmp_path):
    rows = "".join(f"M{k},1.{k}23,-0.{k}61\n" for k in range(8))
    (tmp_path / "published.csv").write_text(f"Item,Slope (aj),Location (bj)\n{rows}")
    with pytest.raises(rdif.InputError, match="give an export of mirt"):
        rdif.analyse(tmp_path / "published.csv")
