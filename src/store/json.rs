//! Columns of JSON text. What a release wrote there must stay readable.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::error::BoxDynError;
use sqlx::{Database, Decode, Type};

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types have only string keys")
}

/// For fields that are left out when they say nothing.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A row reads such a column with `#[sqlx(try_from = "Json<T>")]`, given [`stored_as_json!`] for `T`.
pub struct Json<T>(pub T);

macro_rules! stored_as_json {
    ($($type:ty),*) => {$(
        impl From<$crate::store::Json<$type>> for $type {
            fn from(column: $crate::store::Json<$type>) -> Self {
                column.0
            }
        }
    )*};
}
pub(super) use stored_as_json;

stored_as_json!(Vec<String>);

impl<T, DB: Database> Type<DB> for Json<T>
where
    String: Type<DB>,
{
    fn type_info() -> DB::TypeInfo {
        String::type_info()
    }
}

impl<'r, T: DeserializeOwned, DB: Database> Decode<'r, DB> for Json<T>
where
    &'r str: Decode<'r, DB>,
{
    fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
        Ok(Self(serde_json::from_str(<&str>::decode(value)?)?))
    }
}
