//! Everything that is saved with a project: the parameters, the take and the addresses.

use std::collections::BTreeMap;

use nice_plug::prelude::{ParamPtr, Params};

use super::params::Parameters;
use crate::engine::Engine;
use crate::sync::Ports;
use crate::take::Take;

/// The names of the saved fields. One whose meaning changes gets a new number, and the old one is
/// still read.
const ADDRESSES: &str = "addresses.1";
/// The take carries its own version.
const TAKE: &str = "take";

pub(super) struct State {
    pub params: Parameters,
    pub take: Take,
    pub ports: Ports,
}

impl State {
    pub fn new(engine: &mut Engine) -> Self {
        let take = Take::new();
        take.connect(engine.feed());
        Self {
            params: Parameters::default(),
            take,
            ports: engine.ports(),
        }
    }
}

// SAFETY: the pointers are into `params`, which lives as long as `self` and does not move, because
// the wrapper holds `self` in an `Arc`.
unsafe impl Params for State {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.param_map()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let fields = [
            (TAKE, Some(self.take.save())),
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
            let _ = self.take.load(take);
        }
        if let Some(addresses) = fields
            .get(ADDRESSES)
            .and_then(|text| serde_json::from_str(text).ok())
        {
            self.ports.set_addresses(addresses);
        }
    }
}
