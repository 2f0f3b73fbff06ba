from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client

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
        found = pk.study(table, "cell_type", "image", links=study.links, r=study.settings["r"])
    assert list(found.failures) == ["lone"]
    assert found.scores()["vessel:vessel"].isna().tolist() == [at == 1 for at in range(8)]
    pd.testing.assert_frame_equal(found.scores()[2:], study.scores()[2:])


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
        ("y ~ group", "lifelines"),
        ("~ 0 + group", "intercept"),
        ("~ image", "cannot be estimated"),
    ],
)
def test_bad_formulas(study, formula, cause):
    with pytest.raises(pk.InputError, match=cause):
        study.compare(formula)


def test_lifelines_takes_the_subjects_scores(cohort):
    lifelines = pytest.importorskip("lifelines")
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
