//! The parts that handlers call. Each handler names those that it uses, as `Data<Part>`.

use std::sync::Arc;

use actix_web::web::{Data, ServiceConfig};

use crate::accounts::Tokens;

#[derive(Clone)]
pub struct Parts {
    pub tokens: Arc<Tokens>,
}

impl Parts {
    pub(super) fn register(self, config: &mut ServiceConfig) {
        // Without `..`, so that a new part cannot be forgotten.
        let Self { tokens } = self;
        config.app_data(Data::from(tokens));
    }
}
