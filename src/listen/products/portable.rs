//! The sums in plain arithmetic. On Arm the compiler vectorises this well.

use super::{BLOCK, Pairs};

#[repr(C, align(64))]
pub(in crate::listen) struct Row(Pairs);

impl From<Pairs> for Row {
    fn from(weights: Pairs) -> Self {
        Self(weights)
    }
}

pub(in crate::listen) fn sums(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    let mut sums = [0; BLOCK];
    for (Row(weights), &[x, y]) in rows.iter().zip(inputs) {
        for (sum, &[a, b]) in sums.iter_mut().zip(weights) {
            *sum += i32::from(a) * i32::from(x) + i32::from(b) * i32::from(y);
        }
    }
    sums
}
