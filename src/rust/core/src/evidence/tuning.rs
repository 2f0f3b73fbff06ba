//! Every constant that changes a result under both baselines, or in how evidence is weighed.

/// A test's own model of its variance counts for this many blocks. A higher one gives more power in
/// small patterns, and trusts the model more.
pub const PRIOR_BLOCKS: f64 = 10.0;

/// The direct test's one allowance. A model is never exact, so a coefficient has this error however
/// many points there are. A lower one finds weaker links among very many points, and false ones
/// too.
pub const MISFIT: f64 = 0.03;

/// Counts are whole, so a statistic is only known to half a unit, and this is that error squared.
/// Without it, a pair that chance hardly ever gives would be a finding.
pub const CONTINUITY: f64 = 0.25;

/// A link enters the neighbour model if the p-value at its clearest distance is under this, divided
/// by the number of pairs. About one false link then enters in ten patterns. A missing link can
/// make false edges, but among few types two false links can stand in for a true one.
pub const LINK_LEVEL: f64 = 0.1 / 2.2;

/// A pair waits while its deviation is under this share of the largest, which may be its cause. A
/// higher one lets fewer indirect links in, and takes more rounds.
pub const WAITING_SHARE: f64 = 0.6;

/// An effect is called detectable if it would be found with this chance, which is the usual one.
pub const POWER: f64 = 0.8;

/// An adjuster is named only if the adjusters together explain at least this share of the ordinary
/// effect, and it alone does too. A lower share names more, and more of them by chance.
pub const LEAST_EXPLAINED: f64 = 0.25;

/// Scores are read at this many spacings by default, which is about the nearest dozen neighbours. A
/// longer distance has more pairs, and dilutes a link between touching cells.
pub const SCORE_SPACINGS: f64 = 2.0;
