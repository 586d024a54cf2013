//! A method and its settings, as the user names them.

use std::{fmt, str::FromStr, sync::Arc};

use streamcut_graph::read::InputNeeds;
use streamcut_graph::spec::{self, Settings};
use streamcut_graph::{Error, Result};

use crate::method::Recipe;
use crate::sharded::{Phased, Shard};
use crate::{Kind, METHODS, Method, Partitioner, Setup, WindowSize};

/// A partitioner and its settings, such as `hdrf:lambda=1.1`.
#[derive(Clone)]
pub struct Spec {
    text: String,
    method: &'static Method,
    settings: Settings,
    pub(crate) recipe: Arc<Recipe>,
}

/// What stands in the registry's place for a partitioner that a user of the library has written.
const CUSTOM: Method = Method {
    name: "custom",
    kind: Kind::Buffered,
    about: "a partitioner of the user's own",
    parameters: &[],
    recipe: |_| Err(Error::usage("a custom partitioner has no name to ask for it by")),
};

impl Spec {
    /// A method that is not in the registry, which `build` makes afresh for each stream.
    pub fn custom<P: Partitioner + 'static>(
        build: impl Fn() -> P + Send + Sync + 'static,
    ) -> Result<Self> {
        let recipe = Recipe::new(InputNeeds::EdgesIfKnowable, move |_| Ok(build()))?;
        Ok(Self {
            text: CUSTOM.name.into(),
            method: &CUSTOM,
            settings: Settings::parse(CUSTOM.name, CUSTOM.parameters, "")?,
            recipe: Arc::new(recipe),
        })
    }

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
    pub fn needs(&self, setup: &Setup) -> InputNeeds {
        match self.recipe.needs {
            _ if setup.stream.changes.is_some() => InputNeeds::Nothing,
            InputNeeds::Edges if setup.stream.is_live => InputNeeds::EdgesIfKnowable,
            needs if setup.machines.is_some() => needs.max(InputNeeds::EdgesIfKnowable),
            InputNeeds::EdgesIfKnowable if !self.is_capped(setup) => InputNeeds::Nothing,
            needs => needs,
        }
    }

    /// Whether the `setup` has the sizes that it needs before its first edge.
    pub fn has_sizes(&self, setup: &Setup) -> bool {
        let (needs, sizes) = (self.needs(setup), setup.stream.sizes);
        (needs < InputNeeds::Edges || sizes.edges.is_some())
            && (needs < InputNeeds::Sizes || sizes.vertices.is_some())
    }

    /// How many times the stream must be played to it.
    pub fn passes(&self) -> u32 {
        self.recipe.passes
    }

    /// Whether it can place all that it holds at any point of the stream, and then go on.
    pub fn is_incremental(&self) -> bool {
        matches!(self.method.kind, Kind::Hashing | Kind::Streaming | Kind::Buffered)
            && self.recipe.needs <= InputNeeds::Sizes
    }

    /// Whether it gives a part to each vertex, and not to each edge.
    pub fn places_vertices(&self) -> bool {
        self.recipe.places_vertices
    }

    /// Whether it caps vertices by their classes and weights.
    pub fn reads_vertex_facts(&self) -> bool {
        self.recipe.reads_vertex_facts
    }

    /// Whether its cut goes by the edges' weights. `None` leaves that to the other settings.
    pub fn weighs_cut(&self) -> Option<bool> {
        self.recipe.weighs_cut
    }

    /// What keeps it from placing a stream that also deletes edges, as what follows the method's name.
    pub fn why_no_deletions(&self) -> Option<&'static str> {
        if !self.is_incremental() {
            Some("must see the whole input before it places an edge")
        } else if self.recipe.needs > InputNeeds::EdgesIfKnowable && !self.recipe.serves_deletions {
            Some("must know the number of edges, which deletions keep changing")
        } else if !self.recipe.serves_deletions {
            Some("relies on loads that only rise")
        } else {
            None
        }
    }

    /// What keeps it from filling unequal machines, as what follows the method's name.
    pub fn why_no_machines(&self) -> Option<&'static str> {
        (self.method.kind == Kind::Vertex)
            .then_some("caps vertices where windgp:cut=edge would cap memory")
    }

    /// What keeps it from staying within one loader's own parts, as what follows the method's name.
    pub fn why_no_spotlight(&self) -> Option<&'static str> {
        if self.is_phased() {
            return Some("has its own way to give each loader some parts");
        }
        (self.method.kind == Kind::Hashing).then_some("finds an edge's part from its ids")
    }

    /// Whether it sizes its buffers by the budget of memory, and says itself if that is too small.
    pub fn fits_itself_to_memory(&self) -> bool {
        self.recipe.fits_itself_to_memory
    }

    /// What keeps it from working on a share of the stream, as what follows the method's name.
    pub fn why_one_loader(&self) -> Option<&'static str> {
        if self.is_phased() {
            None
        } else if !self.is_incremental() {
            Some("must see the whole input before it places an edge")
        } else if self.recipe.needs > InputNeeds::Edges {
            Some("must know the number of vertices, which no loader can count alone")
        } else if self.recipe.needs_true_loads {
            Some("plans ahead from the loads of all parts, and a loader knows only its quota")
        } else {
            None
        }
    }

    /// Whether several loaders work on all its edges at once, in phases, and not in rounds as they come.
    pub fn is_phased(&self) -> bool {
        self.recipe.build_phased.is_some()
    }

    /// Its instance on one `shard`, if it [is phased](Self::is_phased). The sizes in `setup` are the whole graph's.
    pub fn phased(&self, setup: &Setup, shard: Shard) -> Result<Box<dyn Phased>> {
        self.check(setup)?;
        let build = self.recipe.build_phased.as_ref();
        build.ok_or_else(|| Error::usage(format!("{self} takes the edges as they come")))?(
            self, setup, shard,
        )
    }

    /// Whether the cap applies: to a part's edges or, if it places vertices, to those.
    pub fn is_capped(&self, setup: &Setup) -> bool {
        self.method.kind != Kind::Hashing && setup.cap(0).is_some()
    }

    /// Refuses a `setup` that it cannot serve, whatever the input.
    pub fn check(&self, setup: &Setup) -> Result<()> {
        let parts = setup.parts;
        setup.check()?;
        match setup.machines.as_ref().map(|machines| machines.parts()) {
            Some(count) if count != parts => Err(Error::usage(format!(
                "{parts} parts were asked for, but there are {count} machines"
            ))),
            _ => (self.recipe.check_parts)(parts),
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
        let recipe = Arc::new((method.recipe)(&settings)?);
        Ok(Self { text: text.into(), method, settings, recipe })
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
