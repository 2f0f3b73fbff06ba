//! The roles of the types: which pairs are reported, and what they are adjusted for.

/// Which pairs of processes are wanted, and what they are adjusted for.
#[derive(Clone)]
pub struct Question {
    /// The two processes of each reported pair.
    pub pairs: Vec<(usize, usize)>,
    /// For each process, whether the pairs that do not include it are adjusted for it.
    pub adjusters: Vec<bool>,
}

impl Question {
    /// Whether a pair has anything to be adjusted for.
    pub fn adjusts(&self, (i, j): (usize, usize)) -> bool {
        self.adjusters.iter().enumerate().any(|(at, &adjuster)| adjuster && at != i && at != j)
    }
}
