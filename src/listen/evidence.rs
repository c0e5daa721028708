//! A frame as it is kept: eight bytes from which a take can be decoded again without its audio.
//!
//! The layout is part of the stored formats and must not change.
//!
//! | Byte | Holds |
//! |---|---|
//! | 0 | the peak, as its cube root |
//! | 1 | the onset: strength in the top three bits, millisecond in the rest |
//! | 2 | the probability of a beat now, as its square root |
//! | 3, 4 | of a beat, and of a downbeat, [`HINDSIGHT`](super::HINDSIGHT) frames ago, likewise |
//! | 5 | the phase: how sure in the top three bits, the likeliest class in the rest |
//! | 6 | the probability of a pulse in the top two bits, the likeliest tempo class in the rest |
//! | 7 | the place in the bar: its probability in the top four bits, the likeliest class in the rest |

use super::hearing::{Hearing, PHASES, PLACES};
use super::onset::Onset;
use super::vector::likeliest;

/// The default is silence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Evidence([u8; 8]);

/// A share from 0 to 1 above a class in the `low` lowest bits.
fn pack(share: f32, class: usize, low: u32) -> u8 {
    ((share.min(1.0) * f32::from(u8::MAX >> low) + 0.5) as u8) << low | class as u8
}

fn unpack(byte: u8, low: u32) -> (f32, usize) {
    (
        f32::from(byte >> low) / f32::from(u8::MAX >> low),
        usize::from(byte & ((1 << low) - 1)),
    )
}

impl From<&Hearing> for Evidence {
    fn from(heard: &Hearing) -> Self {
        let (phase, place) = (likeliest(&heard.phase), likeliest(&heard.place));
        let around_phase = [PHASES - 1, 0, 1].map(|step| heard.phase[(phase + step) % PHASES]);
        Self([
            pack(heard.peak.cbrt(), 0, 0),
            pack(heard.onset.strength, heard.onset.cell(), 5),
            pack(heard.beat().sqrt(), 0, 0),
            pack((heard.past[1] + heard.past[2]).sqrt(), 0, 0),
            pack(heard.past[2].sqrt(), 0, 0),
            pack(around_phase.iter().sum(), phase, 5),
            pack(heard.pulse, likeliest(&heard.tempo), 6),
            pack(heard.place[place], place, 4),
        ])
    }
}

impl Evidence {
    pub(crate) const PER_SECOND: usize = 50;

    pub(crate) fn from_bytes(bytes: [u8; 8]) -> Self {
        Self(bytes)
    }

    pub(crate) fn to_bytes(self) -> [u8; 8] {
        self.0
    }

    fn share(self, byte: usize) -> f32 {
        unpack(self.0[byte], 0).0
    }

    /// The highest sample, from 0 to 1.
    pub(crate) fn peak(self) -> f32 {
        self.share(0).powi(3)
    }

    pub(crate) fn onset(self) -> Option<Onset> {
        let (strength, cell) = unpack(self.0[1], 5);
        (strength > 0.2).then(|| Onset::in_cell(cell, strength))
    }

    pub(crate) fn beat(self) -> f32 {
        self.share(2).powi(2)
    }

    pub(crate) fn past_beat(self) -> f32 {
        self.share(3).powi(2)
    }

    pub(crate) fn past_downbeat(self) -> f32 {
        self.share(4).powi(2)
    }

    /// How sure the phase is, and its class.
    pub(crate) fn phase(self) -> (f32, usize) {
        let (sure, class) = unpack(self.0[5], 5);
        (sure, class % PHASES)
    }

    /// The probability of a pulse, and its tempo class.
    pub(crate) fn tempo(self) -> (f32, usize) {
        unpack(self.0[6], 6)
    }

    /// The probability of the likeliest place in the bar, and its class.
    pub(crate) fn place(self) -> (f32, usize) {
        let (sure, class) = unpack(self.0[7], 4);
        (sure, class % PLACES)
    }
}
