//! Counts for a range of elements, a window of the series at a time.

use rug::Integer;

use super::formula::{Formula, sizes};
use super::planes::Planes;
use super::{TOO_LONG, cost, series};
use crate::problem::gcd;
use crate::{Problem, Result, Settings};

/// The iterator of [`Problem::counts_to`]. It ends after an error.
pub struct Counts {
    /// Its element is the next one to count.
    problem: Problem,
    last: Integer,
    settings: Settings,
    divisor: Integer,
    /// Counts for multiples of the divisor, and the index of the next one.
    window: Option<(Planes, usize)>,
    /// How many multiples are to be counted one at a time before a window is considered again.
    singles: usize,
}

impl Problem {
    /// Each element from this problem's to `last`, with its count. The elements share their work.
    ///
    /// ```
    /// # use factorset_core::{Problem, Settings};
    /// let counts = Problem::new(17, [6, 9, 20])?.counts_to(20, &Settings::default());
    /// let counts: Vec<_> = counts.map(|item| item.unwrap().1).collect();
    /// assert_eq!(counts, [0, 2, 0, 1]);
    /// # Ok::<(), factorset_core::Error>(())
    /// ```
    pub fn counts_to(&self, last: impl Into<Integer>, settings: &Settings) -> Counts {
        let divisor = gcd(self.generators());
        Counts {
            problem: self.clone(),
            last: last.into(),
            settings: settings.clone(),
            divisor,
            window: None,
            singles: 0,
        }
    }
}

impl Counts {
    /// Computes the next window, unless counting its elements one at a time is cheaper.
    fn refill(&mut self) {
        let (first, last) =
            (Integer::from(self.problem.element() / &self.divisor), Integer::from(&self.last / &self.divisor));
        let all = self.problem.generators().iter().map(|g| Integer::from(g / &self.divisor));
        let generators: Vec<Integer> = all.filter(|g| *g <= last).collect();
        let roomy = generators.iter().sum::<Integer>().max(Integer::from(1 << 16)).min(Integer::from(1 << 26));
        let mut len = (last - &first + 1u32).min(roomy).to_usize_wrapping();
        let time = |len| cost::window(&generators, &first, len).within(self.settings.memory);
        while len > 1 && time(len).is_infinite() {
            len /= 2;
        }
        let single = Formula::new(&generators, &Integer::from(&first + (len - 1)), self.settings.memory).time();
        if len > 1 && time(len) <= (single * len as f64).min(TOO_LONG) {
            let reach = Integer::from(&first + len);
            let usable: Vec<Integer> = generators.into_iter().filter(|g| *g < reach).collect();
            self.window = Some((series::window(&sizes(&usable), &first, len), 0));
        } else {
            self.singles = len;
        }
    }

    fn count(&mut self) -> Result<Integer> {
        if !self.problem.element().is_divisible(&self.divisor) {
            return Ok(Integer::new());
        }
        self.window.take_if(|(window, next)| *next == window.len());
        if self.window.is_none() && self.singles == 0 && !self.settings.enumerates() {
            self.refill();
        }
        if let Some((window, next)) = &mut self.window {
            *next += 1;
            return Ok(window.get(*next - 1));
        }
        self.singles = self.singles.saturating_sub(1);
        self.problem.count_with(&self.settings)
    }
}

impl Iterator for Counts {
    type Item = Result<(Integer, Integer)>;

    fn next(&mut self) -> Option<Self::Item> {
        if *self.problem.element() > self.last {
            return None;
        }
        let count = self.count();
        if count.is_err() {
            self.last = Integer::from(-1);
        }
        let element = self.problem.advance();
        Some(count.map(|count| (element, count)))
    }
}
