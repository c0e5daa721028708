//! `barline open`: the editor as an application.

mod speaker;
pub(super) mod window;

use std::path::PathBuf;
use std::sync::Arc;

use super::{Failure, warn};
use crate::editor::{Editor, Opening, Player};
use crate::take::Take;
use speaker::Output;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A recording to analyse, or a map in any format that `convert` reads
    #[arg(value_name = "AUDIO or MAP")]
    file: Option<PathBuf>,
    /// The recording that belongs to the map
    #[arg(long, value_name = "AUDIO", requires = "file")]
    audio: Option<PathBuf>,
    /// Which track of a rekordbox or Mixxx library: its number, or part of its title or file name
    #[arg(long, requires = "file")]
    track: Option<String>,
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    let opening = args
        .file
        .map(|file| Opening::check(&file, args.audio.as_deref(), args.track));
    let opening = opening.transpose().map_err(Failure::new)?;

    let (take, output) = (Take::new(), Output::find());
    let (player, desk, deck) = Player::new(output.rate(), &take);
    let (_speaker, trouble) = output.play(player, &deck)?;
    if let Some(why) = trouble {
        warn(format_args!("playing will be silent: {why}"));
    }
    let mut editor = Editor::application(desk, take, deck, opening);
    // The window cannot refuse to close, so it comes back to ask about unsaved edits.
    loop {
        editor = window::show("Barline", editor, Arc::default())?;
        if editor.may_quit() {
            return Ok(());
        }
    }
}
