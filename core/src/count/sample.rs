//! Uniform samples: a uniform index, unranked.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rug::Integer;
use rug::integer::Order;

use super::Ranking;

/// The iterator of [`Ranking::sample`].
pub struct Samples<'a> {
    ranking: &'a Ranking,
    random: ChaCha20Rng,
    left: u64,
    ready: std::vec::IntoIter<Vec<Integer>>,
}

impl Ranking {
    /// `size` rows drawn uniformly, with replacement; none if the set is empty.
    /// The rows depend only on the problem and the seed, and a larger size only adds to them.
    ///
    /// ```
    /// # use factorset_core::{Problem, Settings, parse_integer};
    /// let problem = Problem::new(parse_integer("10^30")?, [6, 9, 20])?;
    /// for row in problem.ranking(10, &Settings::default())?.sample(10, 1) {
    ///     problem.check_row(&row)?;
    /// }
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn sample(&self, size: u64, seed: u128) -> Samples<'_> {
        let mut key = [0; 32];
        key[..16].copy_from_slice(&seed.to_le_bytes());
        let left = if *self.total() == 0 { 0 } else { size };
        Samples { ranking: self, random: ChaCha20Rng::from_seed(key), left, ready: Vec::new().into_iter() }
    }
}

impl Samples<'_> {
    /// Draws as many bits as the last index has, again and again until they are an index.
    fn index(&mut self) -> Integer {
        let total = self.ranking.total();
        let bits = Integer::from(total - 1u32).significant_bits();
        loop {
            let words: Vec<u32> = (0..bits.div_ceil(32)).map(|_| self.random.next_u32()).collect();
            let index = Integer::from_digits(&words, Order::Lsf).keep_bits(bits);
            if index < *total {
                return index;
            }
        }
    }
}

impl Iterator for Samples<'_> {
    type Item = Vec<Integer>;

    fn next(&mut self) -> Option<Vec<Integer>> {
        if self.ready.len() == 0 && self.left > 0 {
            let batch = self.left.min(self.ranking.batch() as u64);
            let indices: Vec<Integer> = (0..batch).map(|_| self.index()).collect();
            self.left -= batch;
            self.ready = self.ranking.unrank_all(&indices).into_iter();
        }
        self.ready.next()
    }
}
