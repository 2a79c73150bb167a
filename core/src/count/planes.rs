//! A window of a power series with non-negative coefficients of any size, added up in machine words.
//!
//! Coefficient `i` is the sum of `planes[k][i] * 2^(32 k)`. Sums go plane by plane with no carries,
//! which vectorises, and carries are made only when the next step could overflow. While the
//! coefficients fit a word there is one plane.

use rug::Integer;
use rug::integer::Order;

use crate::simd::vectorised;

const LIMB: u32 = 32;
/// Cells stay below this many bits, so that one can always take a carry.
const ROOM: u32 = 63;
/// Lengths stay below this, so that a running sum of limbs fits.
pub(super) const MOST_TERMS: usize = 1 << (ROOM - LIMB);

#[derive(Clone)]
pub(crate) struct Planes {
    planes: Vec<Vec<u64>>,
    /// No cell has more bits.
    bits: u32,
}

fn widest(plane: &[u64]) -> u32 {
    u64::BITS
        - vectorised(
            #[inline(always)]
            || plane.iter().fold(0, |all, cell| all | cell),
        )
        .leading_zeros()
}

impl Planes {
    /// The series 1, to `len` terms.
    pub(crate) fn one(len: usize) -> Self {
        let mut plane = vec![0; len];
        plane[0] = 1;
        Self { planes: vec![plane], bits: 1 }
    }

    pub(crate) fn len(&self) -> usize {
        self.planes[0].len()
    }

    pub(crate) fn get(&self, index: usize) -> Integer {
        if let [plane] = &self.planes[..] {
            return plane[index].into();
        }
        let mut carry = 0;
        let cells = self.planes.iter().map(|plane| plane[index]).chain([0]);
        let limbs: Vec<u32> = cells
            .map(|cell| {
                let sum = cell + carry;
                carry = sum >> LIMB;
                sum as u32
            })
            .collect();
        Integer::from_digits(&limbs, Order::Lsf)
    }

    /// Makes sure that every cell can grow by `growth` bits.
    fn reserve(&mut self, growth: u32) {
        if self.bits + growth > ROOM {
            for upper in 1..self.planes.len() {
                self.carry_into(upper);
            }
            let top = self.planes.len() - 1;
            self.bits = widest(&self.planes[top]);
            if self.bits + growth > ROOM {
                self.planes.push(vec![0; self.len()]);
                self.carry_into(top + 1);
                self.bits = LIMB;
            } else if top > 0 {
                self.bits = self.bits.max(LIMB);
            }
        }
        self.bits += growth;
    }

    fn carry_into(&mut self, upper: usize) {
        let (low, high) = self.planes.split_at_mut(upper);
        vectorised(
            #[inline(always)]
            || {
                for (low, high) in low[upper - 1].iter_mut().zip(&mut high[0]) {
                    *high += *low >> LIMB;
                    *low &= (1 << LIMB) - 1;
                }
            },
        );
    }

    /// Divides a window that starts at x^0 by `1 - x^g`: one pass of the dynamic programme.
    pub(crate) fn divide(&mut self, g: usize) {
        let len = self.len();
        if g >= len {
            return;
        }
        self.reserve(len.div_ceil(g).next_power_of_two().ilog2());
        for plane in &mut self.planes {
            if g < 16 {
                (g..len).for_each(|index| plane[index] += plane[index - g]);
                continue;
            }
            vectorised(
                #[inline(always)]
                || {
                    for start in (g..len).step_by(g) {
                        let (before, after) = plane.split_at_mut(start);
                        after.iter_mut().zip(&before[start - g..]).for_each(|(cell, earlier)| *cell += earlier);
                    }
                },
            );
        }
    }

    /// Multiplies by `1 + x^g`. The first `g` terms would need earlier ones, so the window loses them.
    pub(super) fn multiply(&mut self, g: usize) {
        self.reserve(1);
        let len = self.len() - g;
        vectorised(
            #[inline(always)]
            || {
                for plane in &mut self.planes {
                    let whole = len / 16 * 16;
                    for start in (0..whole).step_by(16) {
                        let mut later = [0; 16];
                        later.copy_from_slice(&plane[start + g..start + g + 16]);
                        plane[start..start + 16].iter_mut().zip(later).for_each(|(cell, later)| *cell += later);
                    }
                    (whole..len).for_each(|index| plane[index] += plane[index + g]);
                    plane.truncate(len);
                }
            },
        );
    }

    /// Puts x^2 for x, and keeps `len` terms from term `skip` on, where `skip` is 0 or 1.
    pub(super) fn spread(&mut self, skip: usize, len: usize) {
        for plane in &mut self.planes {
            let terms = plane.len();
            plane.reserve_exact(terms);
            plane.resize(2 * terms, 0);
            // Term i moves to 2 i - skip. Going down, nothing is overwritten before it has moved.
            for index in (1..terms).rev() {
                let cell = plane[index];
                plane[2 * index - skip] = cell;
                plane[2 * index + 1 - skip] = 0;
            }
            plane[1 - skip] = 0;
            plane.truncate(len);
        }
    }

    /// Forgets the first `terms` terms.
    pub(super) fn drop_front(&mut self, terms: usize) {
        self.planes.iter_mut().for_each(|plane| drop(plane.drain(..terms)));
    }
}
