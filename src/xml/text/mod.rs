//! Text as it is read, compared, written and shown in messages.
//!
//! Nothing here checks or refuses anything. A function that gives a `Cow` allocates only if the text has to change.

mod escape;
mod html;
mod position;
mod reference;
mod shorten;
mod token;
mod value;

pub use escape::*;
pub use html::*;
pub use position::*;
pub use reference::*;
pub use shorten::*;
pub use token::*;
pub use value::*;
