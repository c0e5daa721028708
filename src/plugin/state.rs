//! Everything that is saved with a project: the parameters, the take, the addresses and the
//! editor's size.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};

use egui::Vec2;
use nice_plug::prelude::{ParamPtr, Params};
use serde::de::DeserializeOwned;

use super::params::Parameters;
use crate::editor::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use crate::engine::Engine;
use crate::mutex::lock;
use crate::sync::Ports;
use crate::take::Take;

/// The names of the saved fields. One whose meaning changes gets a new number, and the old one is
/// still read.
const ADDRESSES: &str = "addresses.1";
const SIZE: &str = "size.1";
/// The take carries its own version.
const TAKE: &str = "take";

pub(super) struct State {
    pub params: Parameters,
    pub take: Take,
    pub ports: Ports,
    size: Mutex<Vec2>,
    /// A take that could not be loaded. It is saved again until there is a map to save instead.
    refused: Mutex<Option<String>>,
}

impl State {
    pub fn new(engine: &mut Engine) -> Self {
        let take = Take::new();
        take.connect(engine.feed());
        Self {
            params: Parameters::default(),
            take,
            ports: engine.ports(),
            size: Mutex::new(DEFAULT_SIZE),
            refused: Mutex::default(),
        }
    }

    /// The editor's size, in points.
    pub fn size(&self) -> MutexGuard<'_, Vec2> {
        lock(&self.size)
    }

    fn refused(&self) -> MutexGuard<'_, Option<String>> {
        lock(&self.refused)
    }
}

// SAFETY: the pointers are into `params`, which lives as long as `self` and does not move, because
// the wrapper holds `self` in an `Arc`.
unsafe impl Params for State {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.param_map()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let size: [f32; 2] = (*self.size()).into();
        let refused = self.refused().clone();
        let refused = refused.filter(|_| self.take.snapshot().map.is_empty());
        let fields = [
            (SIZE, serde_json::to_string(&size).ok()),
            (TAKE, refused.or_else(|| Some(self.take.save()))),
            (
                ADDRESSES,
                serde_json::to_string(&self.ports.addresses()).ok(),
            ),
        ];
        fields
            .into_iter()
            .filter_map(|(name, text)| Some((name.to_owned(), text?)))
            .collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(take) = fields.get(TAKE) {
            // The take shows a refusal in the editor, and keeps its map.
            *self.refused() = self.take.load(take).is_err().then(|| take.clone());
        }
        if let Some(addresses) = read(fields, ADDRESSES) {
            self.ports.set_addresses(addresses);
        }
        if let Some(size) = read::<[f32; 2]>(fields, SIZE) {
            *self.size() = Vec2::from(size).clamp(MIN_SIZE, MAX_SIZE);
        }
    }
}

fn read<T: DeserializeOwned>(fields: &BTreeMap<String, String>, name: &str) -> Option<T> {
    serde_json::from_str(fields.get(name)?).ok()
}
