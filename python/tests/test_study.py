import os
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import lifelines
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from scipy import stats

import partialk as pk

LINK = ("T cell", "dendritic")


@pytest.fixture(scope="module")
def study(cohort):
    return pk.study(cohort, "cell_type", "image")


def test_only_the_planted_link_differs(study):
    table = study.compare("~ group").table
    found = table[(table["p_adjusted"] < 0.05) & (table["i"] != table["j"])]
    assert found[["i", "j", "level"]].to_numpy().tolist() == [[*LINK, "treated"]]
    assert found["estimate"].item() > 0 and LINK in study.links


def test_any_executor_gives_the_same(cohort, study):
    cluster = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with ThreadPoolExecutor(2) as threads, Client(host="127.0.0.1", **cluster) as client:
        for executor in (threads, client.get_executor()):
            found = pk.study(cohort, "cell_type", "image", executor=executor)
            pd.testing.assert_frame_equal(found.table, study.table)


def test_a_failed_image_and_an_absent_type_lose_nothing_else(cohort, study):
    lacking = cohort[(cohort["image"] != "image 2") | (cohort["cell_type"] != "vessel")]
    with pytest.warns(pk.PartialKWarning, match="Left out 'lone'"):
        table = pd.concat([lacking, cohort[:1].assign(image="lone")])
        r = study.settings["distances"]
        found = pk.study(table, "cell_type", "image", links=study.links, r=r)
    assert list(found.failures) == ["lone"]
    assert found.scores()["vessel:vessel"].isna().tolist() == [at == 1 for at in range(8)]
    pd.testing.assert_frame_equal(found.scores()[2:], study.scores(r=r[-1])[2:])


def test_each_two_levels_are_compared_however_they_are_coded(study):
    data = pd.DataFrame({"stage": list("aaabbbcc")}, study.images.index)[::-1]
    found = study.compare("~ stage", data, pairs=LINK)
    estimates = found["estimate"]
    assert found["reference"].tolist() == ["a", "a", "b"] and len(found.overall) == 1
    assert estimates[2] == pytest.approx(estimates[1] - estimates[0])
    summed = study.compare("~ C(stage, contr.sum)", data, pairs=LINK)
    np.testing.assert_allclose(summed["estimate"], estimates, rtol=1e-6)


def test_a_column_may_be_named_by_a_keyword(study):
    data = study.images.rename(columns={"group": "class"})
    assert study.compare("~ C(class)", data)["p"].equals(study.compare("~ group")["p"])


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("~ grop", "'group'"),
        ("y ~ group", "Surv"),
        ("~ 0 + group", "intercept"),
        ("~ image", "cannot be estimated"),
    ],
)
def test_bad_formulas(study, formula, cause):
    with pytest.raises(pk.InputError, match=cause):
        study.compare(formula)


def test_lifelines_takes_the_subjects_scores(cohort):
    days = dict(zip(cohort["image"].unique(), [9, 2, 4, 5, 8, 1, 7, 3], strict=True))
    study = pk.study(cohort.assign(days=cohort["image"].map(days), dead=True), "cell_type", "image")
    table = study.subject_scores(["days", "dead"], pairs=LINK)
    assert lifelines.CoxPHFitter().fit(table, "days", "dead").params_["T cell:dendritic"] < 0


def test_an_interaction_that_comes_first_is_the_one_tested(study):
    data = pd.DataFrame({"dose": [1.0, 2, 3, 4, 5, 6, 7, 9]}, study.images.index)
    data["product"] = data["dose"] * (study.images["group"] == "treated")
    found = study.compare("~ group:dose + group + dose", data, pairs=LINK)
    wanted = study.compare("~ product + group + dose", data, pairs=LINK)
    assert found["estimate"].item() == pytest.approx(wanted["estimate"].item())


def test_numbered_subjects_are_not_taken_for_numbered_images(cohort):
    number = cohort["image"].str[-1].astype(int)
    study = pk.study(
        cohort.assign(image=number, patient=(number + 1) // 2), "cell_type", "image", "patient"
    )
    data = pd.DataFrame({"age": [50, 61, 44, 70, 1, 2, 3, 4]}, range(1, 9))
    with pytest.raises(pk.InputError, match="images or of subjects"):
        study.compare("~ age", data)
    wanted = study.compare("~ age", data[:4])
    assert study.compare("~ age", data.rename_axis("patient"))["p"].equals(wanted["p"])


def test_each_row_has_its_clearest_distance_and_one_distance_gives_students_test(study):
    found = study.compare("~ group", pairs=LINK, which="direct").table.iloc[0]
    assert len(study.settings["distances"]) == 9 and found["r"] in study.settings["distances"]
    there = study.compare("~ group", pairs=LINK, which="direct", r=found["r"]).table.iloc[0]
    assert there["estimate"] == found["estimate"] and there["p"] < found["p"]
    wanted = 2 * stats.t.sf(abs(there["estimate"] / there["se"]), there["df"])
    assert there["p"] == pytest.approx(wanted)


def test_a_new_distance_is_counted_exactly(cohort, study):
    fresh = pk.study(cohort, "cell_type", "image", r=17.3, direct=False)
    pd.testing.assert_frame_equal(study.scores(r=17.3), fresh.scores())
    with pytest.raises(pk.InputError, match="direct=False"):
        fresh.compare("~ group", which="direct")


def test_a_type_that_is_rarer_in_one_group_is_reported(cohort):
    halved = (cohort["cell_type"] == "vessel") & (cohort["group"] == "treated")
    cells = cohort[~halved | (np.arange(len(cohort)) % 2 == 0)]
    found = pk.study(cells, "cell_type", "image", direct=False).compare("~ group")
    shares = pd.crosstab([cells["group"], cells["image"]], cells["cell_type"], normalize="index")
    means = np.log(shares["vessel"].groupby("group", observed=True).mean())
    row = found.abundance.set_index("type").loc["vessel"]
    assert row["estimate"] == pytest.approx(means.diff().iloc[1], abs=0.03)
    assert re.search("share of .*'vessel'", repr(found))


def test_groups_with_no_close_pair_do_not_differ():
    rng, images = np.random.default_rng(0), []
    for number in range(8):
        cells = pd.DataFrame(rng.uniform(0, 400, (1500, 2)), columns=["x", "y"]).assign(t="C")
        for name, side in (("A", cells["x"] < 150), ("B", cells["x"] > 250)):
            cells.loc[np.flatnonzero(side)[: 40 if number > 3 else 2], "t"] = name
        images.append(cells.assign(image=number, group=number > 3))
    study = pk.study(pd.concat(images), "t", "image", r=20)
    for which in ("ordinary", "partial", "direct"):
        table = study.compare("~ group", which=which).table
        assert not table.query("i == 'A' and j == 'B'")["p"].item() < 0.3


@pytest.fixture(scope="module")
def followed():
    cells = pk.example_cells(images=12).query("x < 400 and y < 400")
    k = cells["image"].str[6:].astype(int)
    return cells.assign(
        fov=k,
        patient=(k - 1) // 4 * 2 + k % 2,
        age=40 + k * 7 % 23,
        days=5.0 + k * 5 % 13,
        dead=(k % 3 > 0).astype(int).astype(str).astype("category"),
    )


def test_survival_is_coxs_model_of_the_subjects_scores(followed):
    study = pk.study(followed, "cell_type", "image", r=20)
    table = study.subject_scores(["days", "dead", "age"], pairs=LINK)
    wanted = lifelines.CoxPHFitter().fit(table, "days", "dead")
    assert wanted.event_observed.sum() == 8
    for status in ("dead", "dead == 1"):
        found = study.compare(f"Surv(days, {status}) ~ age", pairs=LINK).table.iloc[0]
        assert found["estimate"] == pytest.approx(wanted.params_.iloc[0])
    assert np.log(found["hazard_ratio"]) == pytest.approx(found["estimate"] * table.std().iloc[0])
    with pytest.raises(pk.InputError, match="which value is the event"):
        study.compare("Surv(days, group) ~ 1")


@pytest.mark.parametrize("images", [["patient", "fov"], "image"])
def test_images_of_one_patient_are_not_independent_in_silence(followed, images):
    with pytest.warns(pk.PartialKWarning, match="subject_key='patient'"):
        pk.study(followed, "cell_type", images, r=20).compare("~ group")
    assert pk.study(followed, "cell_type", images, "patient", r=20).compare("~ group")["n"][0] == 6


def test_a_term_that_interacts_says_where_it_is_tested(followed):
    study = pk.study(followed, "cell_type", "image", "fov", r=20)
    with pytest.warns(pk.PartialKWarning, match="at 0"):
        study.compare("~ group * age")


class Killing(ProcessPoolExecutor):
    def submit(self, *arguments):
        return super().submit(os._exit, 1)


def test_a_workers_warning_or_death_reaches_the_user(cohort):
    cells, spawn = cohort[cohort["image"] < "image 3"], get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as pool, pytest.warns(pk.PartialKWarning, match="niche"):
        assert len(pk.study(cells, "cell_type", "image", niche=8.0, executor=pool).warnings) == 2
    with Killing(1, spawn) as pool, pytest.raises(pk.WorkerError, match="'image 1'.* were lost"):
        pk.study(cells, "cell_type", "image", executor=pool)
