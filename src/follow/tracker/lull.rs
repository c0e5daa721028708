//! When a plain pulse grows faint. It takes a second or more to tell talk or applause from soft playing, and by then
//! they have dragged the grid. So a copy of the song coasts from the first doubt, and takes over if the band has stopped.

use super::{MUSIC_BEGINS, Tracker};
use crate::follow::FRAME;
use crate::follow::song::Song;
use crate::listen::Hearing;

/// The average probability of a pulse, and the confidence, above which the band is plainly heard.
const PLAIN_PRESENCE: f32 = 0.9;
const PLAIN_CONFIDENCE: f32 = 0.7;
/// The probability under which a plain band has more likely stopped. Higher meets more bands after a break, and
/// loses more soft passages that change tempo.
const FAINT: f32 = 0.6;
/// Seconds of faint music after which it is a soft passage, and is followed.
const LONGEST: f64 = 5.2;

pub(super) struct Lull {
    pub(super) coasted: Song,
    /// Those that may have had music in them.
    seconds: f64,
    faint: bool,
}

impl Tracker {
    pub(super) fn is_plain(&self) -> bool {
        self.presence > PLAIN_PRESENCE && self.confidence > PLAIN_CONFIDENCE
    }

    /// Whether the copy has taken over.
    pub(super) fn is_faint(&self) -> bool {
        (self.followed.as_ref())
            .and_then(|followed| followed.lull.as_ref())
            .is_some_and(|lull| lull.faint)
    }

    /// Moves on by a frame. `was_plain` speaks of the one before.
    pub(super) fn notice_a_lull(&mut self, heard: &Hearing, was_plain: bool) {
        // Hold and spill each have their own tempo to keep.
        let free = self.running && !self.settings.hold && !self.spill.is_alone();
        let doubted = free && !self.is_plain();
        let Some(followed) = &mut self.followed else {
            return;
        };
        match &mut followed.lull {
            None if doubted && was_plain => {
                followed.lull = Some(Lull {
                    coasted: followed.song.clone(),
                    seconds: 0.0,
                    faint: false,
                });
            }
            None => {}
            Some(lull) if doubted && lull.seconds < LONGEST => {
                let lead = followed.absence.lead(&self.recent);
                lull.coasted.follow(&self.recent, heard, lead, false, true);
                lull.seconds += FRAME * f64::from(self.music);
                let faint = self.presence < if lull.faint { MUSIC_BEGINS } else { FAINT };
                if faint && !lull.faint {
                    followed.song.clone_from(&lull.coasted);
                }
                lull.faint = faint;
            }
            Some(_) => followed.lull = None,
        }
    }
}
