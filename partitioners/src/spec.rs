//! A method and its settings, as the user names them.

use std::{fmt, str::FromStr, sync::Arc};

use streamcut_graph::read::Demand;
use streamcut_graph::spec::{self, Settings};
use streamcut_graph::{Error, Result};

use crate::method::Plan;
use crate::{Kind, METHODS, Method, Setup, WindowSize};

/// A partitioner and its settings, such as `hdrf:lambda=1.1`.
#[derive(Clone)]
pub struct Spec {
    text: String,
    method: &'static Method,
    settings: Settings,
    pub(crate) plan: Arc<Plan>,
}

impl Spec {
    /// The method.
    pub fn method(&self) -> &'static Method {
        self.method
    }

    /// The settings, defaults included.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The spec as it was written, less its window.
    pub fn without_window(&self) -> String {
        let (name, settings) = spec::split(&self.text);
        let others: Vec<_> = settings
            .split(',')
            .filter(|one| !one.is_empty() && !one.starts_with("window="))
            .collect();
        if others.is_empty() { name.into() } else { format!("{name}:{}", others.join(",")) }
    }

    /// The spec with this `window`, if it takes one and has not been given one.
    pub fn with_window(&self, window: &WindowSize) -> Option<Result<Self>> {
        let takes = self.method.parameters.iter().any(|parameter| parameter.name == "window");
        let joint = if self.text.contains(':') { ',' } else { ':' };
        (takes && !self.text.contains("window="))
            .then(|| format!("{}{joint}window={window}", self.text).parse())
    }

    /// Its window, as given or by default, if that does not follow from the memory.
    pub fn window(&self) -> Option<WindowSize> {
        self.settings.values().find(|(key, _)| *key == "window")?.1.parse().ok()
    }

    /// What the input must provide for this `setup`.
    pub fn demand(&self, setup: &Setup) -> Demand {
        match self.plan.demand {
            _ if setup.deletions.is_some() => Demand::Nothing,
            Demand::Edges if setup.is_live => Demand::EdgesIfKnowable,
            demand if setup.machines.is_some() => demand.max(Demand::EdgesIfKnowable),
            Demand::EdgesIfKnowable if !self.is_capped(setup) => Demand::Nothing,
            demand => demand,
        }
    }

    /// How many times the stream must be played to it.
    pub fn passes(&self) -> u32 {
        self.plan.passes
    }

    /// Whether it can place all that it holds at any point of the stream, and then go on.
    pub fn is_incremental(&self) -> bool {
        matches!(self.method.kind, Kind::Hashing | Kind::Streaming | Kind::Buffered)
            && self.plan.demand <= Demand::Sizes
    }

    /// Whether it gives a part to each vertex, and not to each edge.
    pub fn places_vertices(&self) -> bool {
        self.plan.places_vertices
    }

    /// Whether it can place a stream that also deletes edges.
    pub fn serves_deletions(&self) -> bool {
        self.plan.serves_deletions && self.is_incremental()
    }

    /// What keeps it from working on a share of the stream, as the end of "because it ...".
    pub(crate) fn why_one_loader(&self) -> Option<&'static str> {
        if !self.is_incremental() {
            Some("must see the whole input before it places an edge")
        } else if self.plan.demand > Demand::Edges {
            Some("must know the number of vertices, which no loader can count alone")
        } else if self.plan.needs_true_loads {
            Some("plans ahead from the loads of all parts, and a loader knows only its quota")
        } else {
            None
        }
    }

    /// For a message, the methods that are `wanted` with their default settings.
    pub(crate) fn names_of(wanted: impl Fn(&Self) -> bool) -> String {
        let is_wanted = |name: &&str| name.parse().is_ok_and(|spec: Self| wanted(&spec));
        let names: Vec<_> = METHODS.iter().map(|method| method.name).filter(is_wanted).collect();
        names.join(", ")
    }

    /// Whether the cap applies: to a part's edges or, if it places vertices, to those.
    pub fn is_capped(&self, setup: &Setup) -> bool {
        self.method.kind != Kind::Hashing && setup.cap(0).is_some()
    }

    /// Refuses a `setup` that it cannot serve, whatever the input.
    pub fn check(&self, setup: &Setup) -> Result<()> {
        let parts = setup.parts;
        setup.check()?;
        if setup.deletions.is_some() && !self.serves_deletions() {
            let others = Self::names_of(Self::serves_deletions);
            return Err(Error::usage(format!("{self} cannot serve --deletions; {others} can")));
        }
        match setup.machines.as_ref().map(|machines| machines.parts()) {
            Some(count) if count != parts => Err(Error::usage(format!(
                "{parts} parts were asked for, but there are {count} machines"
            ))),
            Some(_) if self.method.kind == Kind::Vertex => Err(Error::usage(format!(
                "{self} cannot place vertices on --machines; windgp:cut=edge can"
            ))),
            _ => (self.plan.check_parts)(parts),
        }
    }
}

impl Default for Spec {
    fn default() -> Self {
        "lookahead".parse().expect("the default is registered")
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, settings) = spec::split(text);
        let method = METHODS.iter().find(|method| method.name == name).ok_or_else(|| {
            let names: Vec<_> = METHODS.iter().map(|method| method.name).collect();
            Error::usage(format!("no partitioner {name:?}; there are {}", names.join(", ")))
        })?;
        let settings = Settings::parse(method.name, method.parameters, settings)?;
        let plan = Arc::new((method.plan)(&settings)?);
        Ok(Self { text: text.into(), method, settings, plan })
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.text, out)
    }
}
