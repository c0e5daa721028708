//! The tempo lane.

use egui::{Key, pos2};

use super::Studio;
use crate::map::Shape;

#[test]
fn a_point_is_added_dragged_typed_shaped_and_deleted() {
    let mut studio = Studio::steady();
    let point = studio.at("Tempo lane", 8.0, 0.3);
    studio.clicks(2, point);
    let added = studio.tempo_at(9.0);
    assert!(added > 120.5 && studio.tempo_at(7.0) == 120.0);

    // The lane has fitted itself to both tempi, so the point is found where the hint changes.
    let found = (0..40)
        .map(|step| studio.at("Tempo lane", 8.0, step as f32 / 40.0))
        .collect::<Vec<_>>()
        .into_iter()
        .find(|&pos| {
            studio.ui.hover_at(pos);
            studio.ui.step();
            studio.shows("Drag this tempo point")
        });
    let point = found.unwrap();
    studio.drag(&[
        point,
        pos2(studio.at("Tempo lane", 6.1, 0.0).x, point.y - 12.0),
    ]);
    assert_eq!(studio.map().regions()[1].start.0, 6.0);
    assert!(studio.tempo_at(7.0) > added);

    studio.type_in("Point tempo", "133,25");
    studio.click("Ease");
    let region = studio.map().regions()[1];
    assert_eq!((region.bpm.get(), region.shape()), (133.25, Shape::Cubic));
    studio.press(Key::Delete);
    assert_eq!(studio.tempo_at(9.0), 120.0);
}

#[test]
fn the_line_and_curve_tools_draw_their_shapes_and_flatten_undoes_them() {
    for (tool, shape) in [("Line tool", Shape::Linear), ("Curve tool", Shape::Cubic)] {
        let mut studio = Studio::steady();
        studio.click(tool);
        studio.drag(&[
            studio.at("Tempo lane", 4.0, 0.8),
            studio.at("Tempo lane", 12.0, 0.2),
        ]);
        let drawn = studio.map().regions()[1];
        assert_eq!(
            (drawn.start.0, drawn.length().0, drawn.shape()),
            (4.0, 16.0, shape)
        );
        assert!(drawn.bpm.get() < 110.0 && drawn.end_bpm().get() > 130.0);

        let bars = studio.downbeats();
        studio.put_cursor(6.0);
        studio.choose("Edit", "Flatten to one tempo a bar");
        assert!(
            studio
                .map()
                .regions()
                .iter()
                .all(|region| region.shape() == Shape::Hold)
        );
        assert_eq!(studio.downbeats(), bars);
    }
}

#[test]
fn the_pencil_follows_the_hand_up_and_down() {
    let mut studio = Studio::steady();
    studio.press(Key::Num2);
    studio.drag(
        &[(2.0, 0.55), (6.0, 0.2), (10.0, 0.9)]
            .map(|(time, down)| studio.at("Tempo lane", time, down)),
    );
    let map = studio.map();
    let tempo = |quarters| map.tempo_at(crate::time::Quarters(quarters)).unwrap().get();
    assert!(tempo(12.0) > 130.0 && tempo(19.9) < 105.0);
    assert_eq!([tempo(2.0), tempo(24.0)], [120.0; 2]);
}
