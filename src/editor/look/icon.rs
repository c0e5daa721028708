//! Icons, drawn as strokes on a grid of 16 so that they are sharp at any scale.

use egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

/// Lines through points of the grid, and convex areas between them.
#[derive(Clone, Copy)]
pub struct Icon {
    lines: &'static [&'static [(u8, u8)]],
    areas: &'static [&'static [(u8, u8)]],
}

#[rustfmt::skip]
impl Icon {
    pub const PLAY: Self = Self::areas(&[&[(4, 2), (14, 8), (4, 14)]]);
    pub const STOP: Self = Self::areas(&[&[(3, 3), (13, 3), (13, 13), (3, 13)]]);
    pub const LOOP: Self = Self::lines(&[&[(2, 8), (2, 4), (13, 4)], &[(11, 2), (13, 4), (11, 6)], &[(14, 8), (14, 12), (3, 12)], &[(5, 10), (3, 12), (5, 14)]]);
    pub const CLICK: Self = Self::lines(&[&[(8, 14), (3, 14), (6, 2), (10, 2), (13, 14), (8, 14)], &[(8, 11), (14, 4)]]);
    pub const POINTER: Self = Self::areas(&[&[(4, 1), (13, 10), (8, 10), (4, 14)]]);
    pub const PENCIL: Self = Self::lines(&[&[(7, 13), (3, 13), (3, 10), (11, 2), (14, 5), (6, 13)], &[(9, 4), (12, 7)]]);
    pub const LINE: Self = Self::lines(&[&[(2, 13), (14, 3)]]);
    pub const CURVE: Self = Self::lines(&[&[(1, 13), (4, 13), (6, 12), (7, 10), (9, 6), (10, 4), (12, 3), (15, 3)]]);
    pub const UNDO: Self = Self::lines(&[&[(6, 2), (3, 5), (6, 8)], &[(3, 5), (10, 5), (12, 6), (13, 8), (13, 10), (12, 12), (10, 13), (6, 13)]]);
    pub const REDO: Self = Self::lines(&[&[(10, 2), (13, 5), (10, 8)], &[(13, 5), (6, 5), (4, 6), (3, 8), (3, 10), (4, 12), (6, 13), (10, 13)]]);
    pub const PLUS: Self = Self::lines(&[&[(3, 8), (13, 8)], &[(8, 3), (8, 13)]]);
    pub const MINUS: Self = Self::lines(&[&[(3, 8), (13, 8)]]);
    pub const FIT: Self = Self::lines(&[&[(2, 8), (14, 8)], &[(5, 5), (2, 8), (5, 11)], &[(11, 5), (14, 8), (11, 11)]]);
    pub const FOLLOW: Self = Self::lines(&[&[(13, 2), (13, 14)], &[(2, 8), (10, 8)], &[(7, 5), (10, 8), (7, 11)]]);
    pub const CHEVRON: Self = Self::lines(&[&[(5, 7), (8, 10), (11, 7)]]);
    pub const CROSS: Self = Self::lines(&[&[(4, 4), (12, 12)], &[(12, 4), (4, 12)]]);
    pub const LOCK: Self = Self {
        lines: &[&[(5, 7), (5, 4), (7, 2), (9, 2), (11, 4), (11, 7)]],
        areas: &[&[(3, 7), (13, 7), (13, 14), (3, 14)]],
    };
    /// The mark: a bar line and the beats that lead to the next.
    pub const BARLINE: Self = Self::areas(&[&[(0, 0), (3, 0), (3, 16), (0, 16)], &[(5, 8), (7, 8), (7, 16), (5, 16)], &[(9, 5), (11, 5), (11, 16), (9, 16)], &[(13, 8), (15, 8), (15, 16), (13, 16)]]);
}

impl Icon {
    const fn lines(lines: &'static [&'static [(u8, u8)]]) -> Self {
        Self { lines, areas: &[] }
    }

    const fn areas(areas: &'static [&'static [(u8, u8)]]) -> Self {
        Self { lines: &[], areas }
    }

    /// Paints the icon around `centre`, with `scale` points to a step of the grid.
    pub fn paint(self, painter: &Painter, centre: Pos2, scale: f32, colour: Color32) {
        let place = |points: &[(u8, u8)]| -> Vec<Pos2> {
            let offset = |&(x, y): &(u8, u8)| vec2(f32::from(x) - 8.0, f32::from(y) - 8.0);
            points
                .iter()
                .map(|point| centre.round() + offset(point) * scale)
                .collect()
        };
        for line in self.lines {
            painter.line(place(line), Stroke::new(1.5 * scale, colour));
        }
        for area in self.areas {
            painter.add(Shape::convex_polygon(place(area), colour, Stroke::NONE));
        }
    }
}
