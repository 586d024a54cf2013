//! One file a command.

pub mod compare;
pub mod generate;
pub mod partition;
pub mod run;
