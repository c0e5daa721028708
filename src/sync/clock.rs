//! MIDI clock: ticks, Start, Stop, Song Position and Continue.

use super::grid::Mark;
use super::{Gait, Grid, Line, Midi, Span, TICK};

const TICKS_PER_SIXTEENTH: i64 = 6;
/// Song Position has 14 bits.
const SONG_POSITIONS: i64 = 1 << 14;

/// What the receivers have been told.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Receivers {
    #[default]
    Stopped,
    /// Playing, but off the bar since it moved. The next downbeat puts them right.
    Moved,
    /// Given a place on the timeline, to go on from this tick.
    Cued(i64),
    Playing,
}

impl Receivers {
    fn are_playing(self) -> bool {
        matches!(self, Self::Moved | Self::Playing)
    }

    /// Whether `tick` is the one on which they get Start or Continue.
    fn go_on(self, tick: &Mark, line: &Line) -> bool {
        match self {
            Self::Playing => false,
            Self::Cued(cue) => tick.index >= cue,
            // The first tick of a bar, whose line may fall between two.
            Self::Stopped | Self::Moved => {
                (-0.001..0.999).contains(&((tick.position - line.bar_start) / TICK))
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Clock {
    ticks: Grid,
    receivers: Receivers,
    /// The tick on which Start was sent, from which a live clock's song position counts.
    first_tick: i64,
}

impl Clock {
    /// Sends what falls in `span`. Without `relocate`, a live clock ticks on through a jump.
    pub fn play(&mut self, span: &Span, relocate: bool, send: &mut impl FnMut(i64, Midi)) {
        let running = span.line.filter(|line| line.gait == Gait::Running);
        let ticks = self.ticks.every(span, TICK);
        let before = self.receivers;
        self.receivers = match (running, before) {
            (None, _) => Receivers::Stopped,
            (Some(line), _)
                if line.on_timeline && (span.jumped || before == Receivers::Stopped) =>
            {
                let sixteenths =
                    (ticks.upcoming().max(0) as u64).div_ceil(TICKS_PER_SIXTEENTH as u64);
                Receivers::Cued((sixteenths as i64).saturating_mul(TICKS_PER_SIXTEENTH))
            }
            (Some(_), Receivers::Playing) if span.jumped && (relocate || ticks.upcoming() == 0) => {
                Receivers::Moved
            }
            _ => before,
        };
        if before.are_playing() && !self.receivers.are_playing() {
            send(span.start, Midi::Stop);
        }
        if let (Receivers::Cued(tick @ 1..), Some(line)) = (self.receivers, &running)
            && self.receivers != before
        {
            send(span.start, song_position(tick, line));
        }

        for tick in ticks {
            let mut send = |message| send(tick.sample, message);
            if let Some(line) = running
                .as_ref()
                .filter(|line| self.receivers.go_on(&tick, line))
            {
                let since_start = tick.index - self.first_tick;
                let go = match self.receivers {
                    Receivers::Cued(1..) => Midi::Continue,
                    Receivers::Moved if since_start > 0 => {
                        send(Midi::Stop);
                        send(song_position(since_start, line));
                        Midi::Continue
                    }
                    receivers => {
                        if receivers.are_playing() {
                            send(Midi::Stop);
                        }
                        self.first_tick = tick.index;
                        Midi::Start
                    }
                };
                send(go);
                self.receivers = Receivers::Playing;
            }
            send(Midi::Tick);
        }
    }
}

/// Past the 14 bits the position wraps at a power of two of bars, which keeps bars and phrases.
fn song_position(tick: i64, line: &Line) -> Midi {
    let bar = ((line.signature.bar().0 * 4.0) as i64).clamp(1, SONG_POSITIONS);
    let period = bar << (SONG_POSITIONS / bar).ilog2();
    let sixteenths = tick / TICKS_PER_SIXTEENTH;
    let wrapped = if sixteenths < SONG_POSITIONS {
        sixteenths
    } else {
        sixteenths % period
    };
    Midi::SongPosition(wrapped as u16)
}
