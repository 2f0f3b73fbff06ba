//! What can be asked about a cohort, and how its arguments are read.

use ndarray::Array2;

use super::argument::{readers, requests, Each, Places, Sent};
use crate::evidence::tuning::MISFIT;
use crate::numeric::context::{Context, Result};
use crate::plan::{PairCounts, Pattern, Region, Sector, Wanted};
use crate::study::*;
use crate::value::{Place, Value};

requests! {
    /// One step of a study. `counts` has an entry for each distance, and `subjects` one for each
    /// pattern.
    enum StudyRequest<'a> {
        /// The scales of one `pattern`. With no `region` they are for labels.
        Measure { pattern: Pattern, region: Option<Region> },
        /// The distances and links of a cohort, from its images' `measures` and `surveys`.
        Settle { measures: Each<ImageScale>, surveys: Each<Survey>, wanted: Wanted },
        /// The counts of one answer, `which`, for some `pairs` at the distances `r`.
        Gather { images: Each<Sent<'a>>, pairs: Vec<(usize, usize)>, r: Vec<f64>, which: Answer },
        /// The `counts` of some `classes`, each of which lists its pairs.
        PoolCounts { counts: Each<CohortCounts>, classes: Each<Places> },
        /// The score of each count at one distance.
        CentredScores { counts: CohortCounts },
        /// Each subject's score at one distance.
        SubjectScores { counts: CohortCounts, subjects: Places },
        /// One `pair`'s ratio in each of some `units`, and its level without the patterns'
        /// `effects`.
        SubjectRatios {
            counts: CohortCounts, pair: Place, subjects: Places, units: Places, effects: Vec<f64>
        },

        /// The contrasts of a `design` that cannot be tested, and whether it is within subjects.
        JudgeDesign { design: Design },
        /// What is wrong with an `outcome` of survival and its `terms`.
        JudgeSurvival { outcome: Array2<f64>, terms: Array2<f64>, subjects: Places },
        /// The one of some `columns` that seems to name subjects, given the `tested` values.
        NestedColumn { columns: Each<Vec<u32>>, naming: Vec<bool>, tested: Array2<f64> },

        /// The tests of a `design`.
        Compare { counts: Each<CohortCounts>, design: Design, level: Level },
        /// The tests of the mean in each of some `groups`.
        GroupMeans { counts: Each<CohortCounts>, subjects: Places, groups: Places, level: Level },
        /// The scores for Cox's model, given its other `terms`, the `events` and the `residuals`.
        SurvivalScores {
            counts: Each<CohortCounts>,
            subjects: Places,
            terms: Array2<f64>,
            events: Vec<bool>,
            residuals: Vec<f64>,
        },
        /// The tests of the `fits` to the scores that were `chosen`.
        SurvivalTable { chosen: SurvivalScores, fits: Each<CoxFit>, level: Level },

        /// The mean of one pair's `curves`.
        MeanCurve { curves: Array2<f64>, subjects: Places, alpha: f64 },
        /// The permutation tests of each pair's `curves`, with some `assignments` of subjects to
        /// groups.
        CurveAnova { curves: Each<Array2<f64>>, subjects: Places, assignments: Each<Places> },
    }
}

impl StudyRequest<'_> {
    pub(super) fn answer(self, context: &Context) -> Result<Value> {
        let lists = |each: Each<Places>| Vec::from_iter(each.0.into_iter().map(|places| places.0));
        Ok(match self {
            Self::Measure { pattern, region } => {
                measure(&pattern, region.as_ref(), context)?.into()
            }
            Self::Settle { measures, surveys, wanted } => {
                settle(&measures.0, &surveys.0, &wanted).into()
            }
            Self::Gather { images, pairs, r, which } => {
                gather(images.0.iter().map(|image| image.read()), &pairs, &r, which, context)?
                    .into()
            }
            Self::PoolCounts { counts, classes } => {
                let classes = lists(classes);
                Vec::from_iter(counts.0.iter().map(|counts| counts.pooled(&classes))).into()
            }
            Self::CentredScores { counts } => counts.centred_scores().into(),
            Self::SubjectScores { counts, subjects } => subject_scores(&counts, &subjects.0).into(),
            Self::SubjectRatios { counts, pair, subjects, units, effects } => {
                subject_ratios(&counts, pair.0, [&subjects.0, &units.0], &effects).into()
            }
            Self::JudgeDesign { design } => judge_design(&design).into(),
            Self::JudgeSurvival { outcome, terms, subjects } => {
                judge_survival(outcome.view(), terms.view(), &subjects.0).into()
            }
            Self::NestedColumn { columns, naming, tested } => {
                nested_column(&columns.0, &naming, tested.view()).into()
            }
            Self::Compare { counts, design, level } => {
                compare(&counts.0, &design, level, context)?.into()
            }
            Self::GroupMeans { counts, subjects, groups, level } => {
                group_means(&counts.0, &subjects.0, &groups.0, level, context)?.into()
            }
            Self::SurvivalScores { counts, subjects, terms, events, residuals } => {
                survival_scores(&counts.0, &subjects.0, terms.view(), &events, &residuals, context)?
                    .into()
            }
            Self::SurvivalTable { chosen, fits, level } => {
                survival_table(&chosen, &fits.0, level, context)?
            }
            Self::MeanCurve { curves, subjects, alpha } => {
                mean_curve(curves.view(), &subjects.0, alpha).into()
            }
            Self::CurveAnova { curves, subjects, assignments } => {
                curve_anova(&curves.0, &subjects.0, &lists(assignments), context)?.into()
            }
        })
    }
}

readers! {
    ImageScale: |measure| ImageScale {
        spacing: measure.get("spacing"),
        longest: measure.get("longest"),
        range: measure.get("range"),
    };
    Survey: |survey| Survey::new(survey.get("pairs"), survey.get("scores"), survey.get("shared"));
    Level: |level| Level { alpha: level.get("alpha"), adjustment: level.get("adjust") };
    Answer: |name| match name.read() {
        "ordinary" => Answer::Ordinary,
        "partial" => Answer::Partial,
        "direct" => Answer::Direct,
        unknown => panic!("{unknown} is no answer"),
    };
    PairCounts: |counts| PairCounts {
        observed: counts.get("observed"),
        predicted: counts.get("predicted"),
        chance: counts.get("chance"),
        r: counts.get("r"),
    };
    KeptImage: |image| KeptImage {
        pairs: image.get("pairs"),
        sizes: image.get("sizes"),
        points: image.get("points"),
        labels: image.get("labels"),
        spacing: image.get("spacing"),
        counts: image.get("counts"),
        curves: image.get("curves"),
    };
    KeptCurves: |curves| KeptCurves {
        function: curves.get("fun"),
        r: curves.get("r"),
        values: [curves.get("partial"), curves.get("ordinary")],
        chance: curves.get("chance"),
        product: curves.get("product"),
        dimension: curves.get("dimension"),
        share: curves.get::<Option<Sector>>("sector").map_or(1.0, Sector::share),
        volume: curves.get::<Option<f64>>("volume").unwrap_or(1.0),
    };
    CohortCounts: |counts| {
        let [predicted, chance]: [Array2<f64>; 2] =
            ["predicted", "chance"].map(|name| counts.get(name));
        // What was saved without its allowance had the neighbour model's, if anything was adjusted
        // for.
        let adjusted = || (&predicted - &chance).mapv(|change| f64::from(change.abs() > 1e-9));
        let usual_bias = || adjusted() * &predicted * MISFIT;
        CohortCounts {
            r: counts.get::<Option<f64>>("r").unwrap_or(f64::NAN),
            observed: counts.get("observed"),
            dispersion: counts.get("dispersion"),
            bias: counts.get::<Option<_>>("bias").unwrap_or_else(usual_bias),
            terms: counts.get::<Each<_>>("terms").0,
            predicted,
            chance,
        }
    };
    Design: |design| {
        let [columns, contrasts]: [Array2<f64>; 2] =
            ["columns", "contrasts"].map(|name| design.get(name));
        Design::new(columns.view(), contrasts.view(), &design.get::<Places>("subjects").0)
    };
    SurvivalScores: |chosen| SurvivalScores {
        scores: chosen.get("scores"),
        ordinary: chosen.get("ordinary"),
        testable: chosen.get("testable"),
        r: chosen.get("r"),
        distance: chosen.get::<Places>("distance").0.into_iter().map(Place).collect(),
        angles: chosen.get::<Each<_>>("angles").0,
    };
    CoxFit: |fit| CoxFit {
        estimate: fit.get("estimate"),
        errors: [fit.get("se"), fit.get("robust")],
        gain: fit.get("gain"),
        ordinary: fit.get("ordinary"),
    };
}
