//! Where the user is in the take, and so what an edit applies to.

use std::ops::Range;

use super::tapping::Tapping;
use crate::map::{Bar, Region, Scope, TempoMap};
use crate::time::Seconds;

/// How far an edit reaches from the cursor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reach {
    #[default]
    Region,
    Selection,
    Onward,
}

/// What the inspector shows.
#[derive(Clone, Debug, Default)]
pub(super) enum Focus {
    #[default]
    Grid,
    /// The tempo point of the cursor's region.
    Point,
    Marker(usize),
    Tapping(Tapping),
    /// The time of the take's first downbeat.
    Placing,
}

#[derive(Debug, Default)]
pub(super) struct Place {
    pub cursor: Seconds,
    pub selection: Option<Range<Seconds>>,
    pub reach: Reach,
    pub focus: Focus,
}

impl Place {
    /// Moves the cursor and lets go of all else, but for the taps of a bar.
    pub fn go_to(&mut self, time: Seconds) {
        (self.cursor, self.selection) = (time, None);
        if self.reach == Reach::Selection {
            self.reach = Reach::Region;
        }
        if self.tapping().is_none() {
            self.focus = Focus::Grid;
        }
    }

    pub fn select(&mut self, one: Seconds, other: Seconds) {
        self.go_to(one.min(other));
        if one != other {
            (self.selection, self.reach) = (Some(self.cursor..one.max(other)), Reach::Selection);
        }
    }

    /// Puts the marker nearest to `time` in the inspector.
    pub fn focus_marker(&mut self, map: &TempoMap, time: Seconds) {
        self.focus = marker_near(map, time).map_or(Focus::Grid, Focus::Marker);
    }

    pub fn tapping(&self) -> Option<&Tapping> {
        match &self.focus {
            Focus::Tapping(tapping) => Some(tapping),
            _ => None,
        }
    }

    pub fn scope(&self) -> Scope {
        match (self.reach, &self.selection) {
            (Reach::Selection, Some(selection)) => Scope::Selection(selection.start, selection.end),
            (Reach::Onward, _) => Scope::From(self.cursor),
            _ => Scope::Region(self.cursor),
        }
    }

    /// The time that [`Self::scope`] covers.
    pub fn span(&self, map: &TempoMap) -> Option<Range<Seconds>> {
        match self.scope() {
            Scope::Selection(start, end) => Some(start..end),
            Scope::From(start) => Some(start..map.end()?),
            Scope::Region(_) => self.region(map).map(|region| region.start..region.end()),
        }
    }

    pub fn region<'a>(&self, map: &'a TempoMap) -> Option<&'a Region> {
        map.regions().get(map.region_at(self.cursor)?)
    }

    pub fn bar(&self, map: &TempoMap) -> Option<Bar> {
        bar_at(map, self.cursor)
    }
}

/// The bar at `time`; beyond the ends of the map, the nearest that it has.
pub(super) fn bar_at(map: &TempoMap, time: Seconds) -> Option<Bar> {
    let inside = time.min(map.end()? - Seconds(1e-4)).max(map.start()?);
    map.bar_at(map.quarters_at(inside)?)
}

pub(super) fn marker_near(map: &TempoMap, time: Seconds) -> Option<usize> {
    let distance = |index: &usize| (map.markers()[*index].time - time).abs().0;
    (0..map.markers().len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
