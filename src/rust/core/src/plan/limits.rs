//! One pair's test, as a row of a table or as limits around its curve.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::table::{EdgeTable, TestedPairs};
use super::{Adjustment, Plan};
use crate::evidence::USUAL_LEVEL;
use crate::evidence::{critical_level, exceedance, peak, Finding, Partner, Subject, Test};
use crate::numeric::context::{Context, Failure, Result};
use crate::value::as_record;

/// Which of the adjusted answers is tested. Within one type they are the same.
#[derive(Clone, Copy, PartialEq)]
pub enum AdjustedAnswer {
    /// Do two types lie together beyond what the adjusters explain?
    Partial,
    /// Do they also within their own patches?
    Direct,
}

/// The first pair's tested curve, and limits that hold at all its distances at once.
pub struct Limits {
    /// The curves and their limits.
    pub curves: LimitedCurves,
    /// The test's p-value.
    pub p: f64,
    /// Curves with no association, by distance and curve. They decide nothing here.
    pub null_curves: Array2<f64>,
    /// The pairs of types whose links the neighbour model allows for.
    pub links: Vec<(usize, usize)>,
}

as_record!(Limits: curves, p, null_curves, links);

/// Values of the summary function at each distance.
pub struct LimitedCurves {
    /// The distances at which the curves are given.
    pub r: Vec<f64>,
    /// The value with no association.
    pub theo: Array1<f64>,
    /// The curve that is left once the adjusters are accounted for.
    pub partial: Array1<f64>,
    /// The curve with nothing adjusted for.
    pub ordinary: Array1<f64>,
    /// The curve that was tested.
    pub tested: Array1<f64>,
    /// The lower limit of the envelope or the band.
    pub lower: Array1<f64>,
    /// The upper limit of the envelope or the band.
    pub upper: Array1<f64>,
}

as_record!(LimitedCurves: r, theo, partial, ordinary, tested, lower, upper);

/// The test of one pair, or of one type with a covariate.
pub struct PairTest {
    /// A table of one row.
    pub table: EdgeTable,
    /// The pairs of types whose links the neighbour model allows for.
    pub links: Vec<(usize, usize)>,
}

as_record!(PairTest: table, links);

impl Plan {
    /// The test of the one reported pair.
    pub fn test(&self, answer: AdjustedAnswer, context: &Context) -> Result<PairTest> {
        let radii = &self.settings.test_distances;
        let Tested { test, subjects, links } = self.tested(answer, radii, context)?;
        let tested = TestedPairs::new(&test, &subjects, radii);
        Ok(PairTest { table: tested.table(USUAL_LEVEL, Adjustment::None, context)?, links })
    }

    /// The limits with no association. The curve leaves them exactly where the test rejects at the
    /// level `alpha`. Each column of independent standard `normals` gives a null curve.
    pub fn envelope(
        &self,
        answer: AdjustedAnswer,
        alpha: f64,
        normals: ArrayView2<f64>,
        context: &Context,
    ) -> Result<Limits> {
        let effects = |finding: &Finding, level: f64| [-level, level].map(|z| finding.effect_at(z));
        self.limits(answer, &self.settings.test_distances, alpha, effects, normals, context)
    }

    /// The partial curves that the test would not reject at the level `alpha`.
    pub fn band(&self, alpha: f64, context: &Context) -> Result<Limits> {
        let radii = &self.settings.band_distances;
        let none = Array2::zeros((radii.len(), 0));
        self.limits(AdjustedAnswer::Partial, radii, alpha, Finding::interval, none.view(), context)
    }

    /// `effects` gives the limits of the effect, at a normal deviation.
    fn limits(
        &self,
        answer: AdjustedAnswer,
        radii: &[f64],
        alpha: f64,
        effects: impl Fn(&Finding, f64) -> [f64; 2],
        normals: ArrayView2<f64>,
        context: &Context,
    ) -> Result<Limits> {
        let estimate = self.estimate(radii, context)?;
        if estimate.product[0].is_nan() {
            return Err(Failure::TooFewPoints);
        }
        let Tested { test, links, .. } = self.tested(answer, radii, context)?;
        let (findings, angles) = (test.tallies.column(0), test.angles.column(0));
        // Slightly lowered, so that a curve whose p-value is just `alpha` leaves, however rounded.
        let level = (1.0 - 1e-9) * critical_level(angles, alpha);
        let (readout, product) = (self.readout(radii), estimate.product[0]);
        let doubling = readout.levels(self.dimension) * product;
        let deviations = findings.map(|finding| finding.excess.deviation());
        let summarised = |covariances: Array2<f64>| {
            let products = Array1::from_elem(covariances.ncols(), product);
            self.summarise(covariances, &products, &readout)
        };
        let one_curve = |covariances| summarised(covariances).index_axis_move(Axis(1), 0);
        let of_effects = |effect: &dyn Fn(&Finding) -> f64| {
            one_curve((findings.map(effect) * &doubling).insert_axis(Axis(1)))
        };

        // Each deviation takes the test's correlation with the one before.
        let mut null_curves = normals.to_owned();
        for mut curve in null_curves.columns_mut() {
            for (step, angle) in angles.iter().enumerate() {
                curve[step + 1] = angle.cos() * curve[step] + angle.sin() * curve[step + 1];
            }
            curve.zip_mut_with(&findings, |z, finding| *z = finding.effect_at(*z));
            curve *= &doubling;
        }
        let curves = LimitedCurves {
            r: radii.to_vec(),
            theo: self.theoretical(&readout),
            partial: one_curve(estimate.partial),
            ordinary: one_curve(estimate.ordinary),
            tested: of_effects(&Finding::effect),
            lower: of_effects(&|finding| effects(finding, level)[0]),
            upper: of_effects(&|finding| effects(finding, level)[1]),
        };
        let p = exceedance(angles, deviations[peak(deviations.view())].abs());
        Ok(Limits { curves, p, null_curves: summarised(null_curves), links })
    }

    fn tested(&self, answer: AdjustedAnswer, radii: &[f64], context: &Context) -> Result<Tested> {
        let examination = self.examine(radii, context)?;
        match self.pairs.first() {
            Some(&(i, j)) if i == j || answer == AdjustedAnswer::Partial => {
                let test = examination.curves(&[(0, 0)], context)?.tests.adjusted;
                let testable = self.counts[i].min(self.counts[j]) >= 2;
                let subjects = vec![Subject { i, j: Partner::Type(j), testable, alias: None }];
                Ok(Tested { test, subjects, links: Vec::new() })
            }
            _ => {
                let found = examination.direct(context)?;
                Ok(Tested {
                    test: found.tests.adjusted,
                    subjects: found.subjects,
                    links: found.links,
                })
            }
        }
    }
}

struct Tested {
    test: Test,
    subjects: Vec<Subject>,
    links: Vec<(usize, usize)>,
}
