//! The partitioning methods, and the state that they share.
//!
//! This crate is a part of `streamcut`, and only what that crate re-exports is a stable API.

mod balance;
mod by_vertex;
mod costs;
mod expansion;
mod in_memory;
mod loader;
mod machines;
mod method;
mod methods;
mod multilevel;
mod owners;
mod placer;
mod quality;
mod setup;
pub mod sharded;
mod spec;
mod state;
mod vertex_facts;
mod waiting;
mod window;

pub use balance::Imbalance;
pub use costs::TotalCost;
pub use loader::{Arrival, Changes, Division, Loader, LoaderMode, Seat};
pub use machines::Machines;
pub use method::{GraphSize, Kind, Method, Partitioner};
pub use methods::METHODS;
pub use owners::{OwnerChoice, Owners, with_isolated};
pub use placer::{ChangeCounts, Placer, Remaining, Taken};
pub use quality::Quality;
pub use setup::{ChangeRules, Expiry, Resources, Setup, StreamFacts};
pub use spec::Spec;
pub use state::{Ledger, PartSet, Placed, Record, Role};
pub use vertex_facts::{Cap, Classes, Strangers, VertexFacts, VertexFigures};
pub use waiting::Waiting;
pub use window::WindowSize;
