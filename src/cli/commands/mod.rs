//! One file a command.

pub mod compare;
pub mod completions;
pub mod convert;
pub mod evaluate;
pub mod generate;
pub mod inspect;
pub mod launch;
pub mod machine;
pub mod man;
pub mod partition;
pub mod partitioners;
pub mod run;
