//! Many patterns: how they are all counted alike, and which pairs of types differ between subjects.
//!
//! A front end only schedules these calls, of which the first and the third can run on workers.
//!
//! 1. Each image is measured ([`measure`]), and for the direct answer surveyed for links.
//! 2. [`settle`] chooses the distances and the `links` that all the images share.
//! 3. [`count`] gives each image's pairs of points, which the front end keeps.
//! 4. [`gather`] makes the cohort's `counts` of one answer from what was kept.
//! 5. [`compare`] tests those against a design. For `survival`, a front end fits Cox's model
//!    between two calls. Whole `curves` have their own means and test.

mod compare;
mod counts;
mod curves;
mod fit;
mod gather;
mod image;
mod judge;
mod links;
mod settle;
mod subjects;
mod survival;
mod table;
mod terms;
mod tuning;

pub use crate::evidence::clustered::Design;
pub use crate::labels::Survey;
pub use compare::{compare, group_means};
pub use counts::CohortCounts;
pub use curves::{curve_anova, mean_curve, CurveTest, MeanCurve};
pub use gather::{gather, Answer, Gathered, KeptCurves, KeptImage};
pub use image::{count, measure, ImageCounts, ImageScale};
pub use judge::{judge_design, judge_survival, nested_column, DesignVerdict, SurvivalVerdict};
pub use settle::{settle, StudyPlan};
pub use subjects::{subject_ratios, subject_scores, SubjectRatios};
pub use survival::{survival_scores, survival_table, CoxFit, SurvivalScores};
pub use table::{ContrastRow, Level, OverallRow, Table};
