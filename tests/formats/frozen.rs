//! Files as the first release wrote them. They must always read the same.

use std::path::Path;

use crate::desk::Desk;
use crate::maps::{self, MILLISECOND, assert_beats, beats};

#[test]
fn files_of_the_first_release_still_give_their_beats() {
    let expected = [
        (0.1, 4),
        (0.6, 1),
        (1.1, 2),
        (1.6, 3),
        (2.1, 4),
        (2.6, 1),
        (3.15, 2),
        (3.75, 3),
        (4.25, 1),
        (4.75, 2),
    ];
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/frozen");
    for extension in [
        "beats",
        "csv",
        "txt",
        "mid",
        "dawproject",
        "xml",
        "mixxx",
        "mixxxbars",
    ] {
        let map = Desk::new()
            .read(folder.join("v1").with_extension(extension))
            .map;
        assert_beats(&beats(&map), &expected, MILLISECOND, extension);
        let has_markers = extension != "beats" && !extension.starts_with("mixxx");
        assert_eq!(
            maps::marker_names(&map) == ["Verse"],
            has_markers,
            "{extension}"
        );
    }
}
